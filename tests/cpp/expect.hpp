// The few checks that the tests need, so that the consumer depends on the library alone.
#pragma once

#include <apertura/core/types.hpp>
#include <cmath>
#include <stdexcept>
#include <string>

/// Registers a test for main() to run.
struct Test {
  Test(const char* name, void (*body)());
};

/// At this frequency, lengths are in wavelengths.
inline constexpr double frequency = apertura::speed_of_light;

inline void expect(bool holds, const std::string& what) {
  if (!holds) throw std::logic_error("expected " + what);
}

void expect_near(double value, double wanted, double tolerance, const std::string& what);

template <class Error, class Call>
void expect_error(Call call, const std::string& words) {
  try {
    call();
  } catch (const Error& error) {
    const std::string message = error.what();
    expect(message.find(words) != std::string::npos, "'" + words + "' in '" + message + "'");
    return;
  }
  expect(false, "an error about " + words);
}
