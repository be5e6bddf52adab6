// What the engine throws, beside std::invalid_argument for bad input.
#pragma once

#include <stdexcept>

namespace apertura {

/// An iteration ended without reaching its tolerance.
class ConvergenceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A job was refused before it started, because it cannot fit in the memory that is free.
class MemoryLimitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace apertura
