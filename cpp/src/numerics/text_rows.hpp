// Finding the lines of a large text, and reading those that are plain rows of numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "apertura/core/types.hpp"

namespace apertura::detail {

/// For each line: its first byte, one past its last, and its number from 1.
using LineTable = Eigen::Matrix<std::int64_t, Eigen::Dynamic, 3, Eigen::RowMajor>;
using NumberRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// The lines that hold more than separators and quotes, without white space at either end or
/// separators at the right one.
LineTable find_lines(std::string_view text);

/// Nothing is returned unless each line is `width` numbers with one kind of separator between
/// them. Numbers may be quoted, and may have a Fortran D exponent.
std::optional<NumberRows> read_rows(std::string_view text, const Eigen::Ref<const LineTable>& lines,
                                    Index width, char decimal_mark);

}  // namespace apertura::detail
