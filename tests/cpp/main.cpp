// Runs every test, or those whose name contains the argument.
#include <apertura/core/runtime.hpp>
#include <iostream>
#include <map>
#include <sstream>

#include "expect.hpp"

namespace {

std::map<std::string, void (*)()>& tests() {
  static std::map<std::string, void (*)()> registered;
  return registered;
}

}  // namespace

Test::Test(const char* name, void (*body)()) { tests()[name] = body; }

void expect_near(double value, double wanted, double tolerance, const std::string& what) {
  std::ostringstream message;
  message.precision(12);
  message << what << " = " << wanted << " within " << tolerance << ", got " << value;
  expect(std::abs(value - wanted) <= tolerance, message.str());
}

int main(int count, char** arguments) {
  apertura::Monitor monitor;
  monitor.warning = [](const std::string& message) { expect(false, "no warning: " + message); };
  const apertura::ScopedMonitor strict(monitor);
  int passed = 0;
  int failed = 0;
  for (const auto& [name, body] : tests()) {
    if (count > 1 && name.find(arguments[1]) == std::string::npos) continue;
    try {
      body();
      ++passed;
    } catch (const std::exception& error) {
      std::cout << "FAILED " << name << ": " << error.what() << "\n";
      ++failed;
    }
  }
  std::cout << passed << " passed, " << failed << " failed on the " << apertura::simd_level()
            << " kernels\n";
  return failed == 0 && passed > 0 ? 0 : 1;
}
