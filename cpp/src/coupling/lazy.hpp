// A value that an immutable object makes on first use.
#pragma once

#include <memory>
#include <mutex>

namespace apertura::detail {

/// No lock is held while the value is made, so a second thread can still be stopped.
template <class Value>
class Lazy {
 public:
  const Value* peek() const {
    const std::lock_guard<std::mutex> lock(mutex_);
    return value_.get();
  }

  template <class Make>
  const Value& get(const Make& make) const {
    if (const Value* known = peek()) return *known;
    auto made = std::make_unique<Value>(make());
    const std::lock_guard<std::mutex> lock(mutex_);
    if (!value_) value_ = std::move(made);
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::unique_ptr<Value> value_;
};

}  // namespace apertura::detail
