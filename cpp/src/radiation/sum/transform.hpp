// The fast ways to evaluate a sum, and what each is expected to cost.
#pragma once

#include <functional>
#include <limits>

#include "numerics/nufft/table.hpp"
#include "radiation/sum/sources.hpp"

namespace apertura::detail {

/// Threads take whole columns if `by_column`, and otherwise share the work on each.
void for_each_column(Index columns, bool by_column, const std::function<void(Index)>& visit);

/// One weight vector, transformed. It refers to the Transform that made it.
class Prepared {
 public:
  virtual ~Prepared() = default;
  virtual void read(const Directions& directions, Column values) const = 0;
};

/// All that depends on the points and the tolerance alone.
class Transform {
 public:
  virtual ~Transform() = default;
  virtual std::unique_ptr<Prepared> prepare(const ConstColumn& weights) const = 0;

  /// For weights that are used once, which may need less time or memory.
  virtual void evaluate(const Weights& weights, const Directions& directions, Values values,
                        bool by_column) const {
    for_each_column(weights.cols(), by_column,
                    [&](Index c) { prepare(weights.col(c))->read(directions, values.col(c)); });
  }
};

class TwoWayTransform : public Transform {
 public:
  virtual void adjoint(const ConstColumn& values, const Directions& directions,
                       Column weights) const = 0;
};

/// What is asked for. The choice of method depends on nothing else, so a call repeats exactly.
struct Request {
  const Sources& sources;
  const Directions& directions;
  Index columns;
  /// Of the method: rounding has been allowed for.
  double tol;
  /// The share of set-up time that this call answers for: less than 1 if the set-up is kept.
  double setup_share = 1;
  bool is_adjoint = false;
};

/// Everything that fixes a transform of given points.
struct Recipe {
  SumMethod method = SumMethod::direct;
  double tol = 0;
  WindowShape read, spread, depth;

  bool operator==(const Recipe& other) const {
    return method == other.method && tol == other.tol && read == other.read &&
           spread == other.spread && depth == other.depth;
  }
};

struct Estimate {
  Recipe recipe;
  /// Nanoseconds on one reference core; infinite if the method does not apply.
  double time = std::numeric_limits<double>::infinity();
  /// Per weight vector: while it is evaluated, and if it is kept prepared.
  double working_bytes = 0;
  double kept_bytes = 0;

  bool applies() const { return time < std::numeric_limits<double>::infinity(); }
  /// Takes the other if it is faster and its tables stay in proportion to the job.
  void consider(const Estimate& other, const Request& request);
};

/// Those that take a time to beat give up early where they cannot.
Estimate estimate_direct(const Request& request, double time_to_beat);
Estimate estimate_lattice(const Request& request);
Estimate estimate_gridded(const Request& request, double time_to_beat);
Estimate estimate_sphere(const Request& request, double time_to_beat);

std::shared_ptr<const TwoWayTransform> make_lattice(const Sources& sources, const Recipe& recipe);
std::shared_ptr<const TwoWayTransform> make_gridded(const Sources& sources, const Recipe& recipe);
std::shared_ptr<const Transform> make_sphere(const Sources& sources, const Recipe& recipe);

/// False if errors of rounding, grown by `amplification`, could use up the tolerance.
inline bool survives_rounding(double amplification, double tol) {
  return 4e-15 * amplification <= tol;
}

/// The lattice of the points, if taking them to be on it fits the tolerance.
const Lattice* usable_lattice(const Request& request);

}  // namespace apertura::detail
