#include "numerics/text_rows.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>

#include "numerics/check.hpp"
#include "numerics/parallel.hpp"

namespace apertura::detail {
namespace {

bool is_white(char c) { return c == ' ' || c == '\t' || c == '\f'; }
bool is_padding(char c) { return is_white(c) || c == '"'; }
bool is_separator(char c, char decimal_mark) {
  return c == ';' || c == '|' || (c == ',' && decimal_mark != ',');
}

/// The end of the number at `from`, however it is spelled, or null.
const char* read_respelled(const char* from, const char* end, char decimal_mark, double& value) {
  std::array<char, 64> plain{};
  std::size_t size = 0;
  if (end - from > 1 && *from == '+' && from[1] != '-') ++from;
  for (; from < end && !is_padding(*from) && !is_separator(*from, decimal_mark); ++from) {
    const bool is_foreign = *from == 'x' || *from == 'X' || (*from == '.' && decimal_mark != '.');
    if (size + 1 == plain.size() || is_foreign) return nullptr;
    plain[size++] = *from == decimal_mark ? '.' : *from == 'd' || *from == 'D' ? 'e' : *from;
  }
#ifdef __cpp_lib_to_chars
  const auto [stop, error] = std::from_chars(plain.data(), plain.data() + size, value);
  if (error != std::errc()) return nullptr;
#else
  char* stop = nullptr;
  value = std::strtod(plain.data(), &stop);
#endif
  return size > 0 && stop == plain.data() + size ? from : nullptr;
}

const char* read_number(const char* from, const char* end, char decimal_mark, double& value) {
#ifdef __cpp_lib_to_chars
  if (decimal_mark == '.') {
    const auto [stop, error] = std::from_chars(from, end, value);
    if (error == std::errc() && (stop == end || is_padding(*stop) || is_separator(*stop, '.'))) {
      return stop;
    }
  }
#endif
  return read_respelled(from, end, decimal_mark, value);
}

bool read_row(const char* at, const char* end, char decimal_mark, double* values, Index width) {
  char first_separator = 0;
  for (Index column = 0; column < width; ++column) {
    char separator = ' ';
    for (; at < end; ++at) {
      if (is_padding(*at)) continue;
      // A decimal comma never starts a number, so between quotes it parts two.
      if (!is_separator(*at, '.')) break;
      if (separator != ' ' || column == 0) return false;
      separator = *at;
    }
    if (column == 1) first_separator = separator;
    if (column > 1 && separator != first_separator) return false;
    if (separator == ',' && decimal_mark == ',' && at[-1] != '"') return false;
    at = read_number(at, end, decimal_mark, values[column]);
    if (at == nullptr) return false;
  }
  return std::all_of(at, end, is_padding);
}

}  // namespace

LineTable find_lines(std::string_view text) {
  const Index most = std::count(text.begin(), text.end(), '\n') + 1;
  require_memory(24 * static_cast<double>(most), "a text of so many lines");
  LineTable lines(most, 3);
  Index kept = 0;
  std::size_t next = 0;
  for (Index number = 1; number <= most; ++number) {
    if (number % 65536 == 0) checkpoint();
    std::size_t begin = next;
    std::size_t end = std::min(text.find('\n', begin), text.size());
    next = end + 1;
    while (end > begin &&
           (is_white(text[end - 1]) || text[end - 1] == ',' || text[end - 1] == ';')) {
      --end;
    }
    while (begin < end && is_white(text[begin])) ++begin;
    const auto is_filler = [](char c) { return is_padding(c) || is_separator(c, '.'); };
    if (std::all_of(text.data() + begin, text.data() + end, is_filler)) continue;
    lines.row(kept++) << static_cast<std::int64_t>(begin), static_cast<std::int64_t>(end), number;
  }
  return lines.topRows(kept);
}

std::optional<NumberRows> read_rows(std::string_view text, const Eigen::Ref<const LineTable>& lines,
                                    Index width, char decimal_mark) {
  NumberRows rows(lines.rows(), width);
  for (Index i = 0; i < lines.rows(); ++i) {
    const std::string_view line = text.substr(static_cast<std::size_t>(lines(i, 0)),
                                              static_cast<std::size_t>(lines(i, 1) - lines(i, 0)));
    if (!read_row(line.data(), line.data() + line.size(), decimal_mark, &rows(i, 0), width)) {
      return std::nullopt;
    }
  }
  return rows;
}

}  // namespace apertura::detail
