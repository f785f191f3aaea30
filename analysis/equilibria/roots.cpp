#include "analysis/equilibria/roots.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "analysis/numerics/generic_direction.hpp"

namespace dyncheck {
namespace {

constexpr double root_noise = 4 * std::numeric_limits<double>::epsilon();
constexpr double largest_move = 16;  // The factor by which one iteration may change a variable.

State midpoint(const State& a, const State& b) {
  State middle(a.size());
  for (std::size_t j = 0; j < a.size(); ++j) middle[j] = (a[j] + b[j]) / 2;
  return middle;
}

double scaled_distance(const State& a, const State& b, const State& scale) {
  double sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) sum += std::pow((a[j] - b[j]) / scale[j], 2);
  return std::sqrt(sum);
}

double nonnegative_move(double value, double target, double size) {
  if (value == 0) return std::clamp(target, 0.0, largest_move * size);
  if (std::abs(target) < 1e-4 * value) return std::max(target, 0.0);  // Aimed at the face.
  return std::clamp(target, value / largest_move, value * largest_move);
}

}  // namespace

RootFinder::RootFinder(const Field& field, State scale) : field_(field), scale_(std::move(scale)) {}

bool RootFinder::residual_vanishes(const State& face) const {
  for (std::size_t i = 0; i < face.size(); ++i) {
    const double value = here_.values[i];
    const double noise = std::isfinite(here_.bounds[i]) ? root_noise * here_.bounds[i] : 0;
    if (is_free(i, face) && value != 0 && !(std::abs(value) < noise)) {
      return false;
    }
  }
  return true;
}

bool RootFinder::is_root(const State& state, const State& face) {
  field_.linearise(state, here_);
  return residual_vanishes(face);
}

State RootFinder::local_scale(const State& state) const {
  State scale = scale_;
  for (std::size_t j = 0; j < state.size(); ++j) {
    if (state[j] != 0) scale[j] = std::abs(state[j]);
  }
  return scale;
}

// The variables that are held at 0 get rows and columns of the identity.
Matrix* RootFinder::face_jacobian(const State& face) {
  Matrix& matrix = here_.jacobian;
  for (std::size_t i = 0; i < face.size(); ++i) {
    if (is_free(i, face)) continue;
    for (std::size_t j = 0; j < face.size(); ++j) matrix(i, j) = matrix(j, i) = 0;
    matrix(i, i) = 1;
  }
  return all_finite(matrix.entries()) ? &matrix : nullptr;
}

// Sets to 0 the small coordinates that the equations cannot tell from it.
State RootFinder::snapped(State state, const State& face) {
  const auto is_small = [&](std::size_t j) {
    return state[j] != 0 && std::abs(state[j]) < 1e-4 * scale_[j];
  };
  State all = state;
  for (std::size_t j = 0; j < state.size(); ++j) all[j] = is_small(j) ? 0 : state[j];
  if (all == state || is_root(all, face)) return all;
  for (std::size_t j = 0; j < state.size(); ++j) {
    if (!is_small(j)) continue;
    const double value = std::exchange(state[j], 0);
    if (!is_root(state, face)) state[j] = value;
  }
  return state;
}

std::optional<State> RootFinder::newton(State guess, bool stay_nonnegative) {
  const std::size_t n = guess.size();
  const State face = guess;
  State previous = guess;
  State previous_target(n);
  State step(n);
  int polishes = 0;

  for (int iteration = 0; iteration < 70; ++iteration) {
    ++iterations_;
    // One more step after the first that passes gains the last digit or two.
    if (is_root(guess, face) && (iteration == 0 || ++polishes == 2)) return snapped(guess, face);
    for (std::size_t i = 0; i < n; ++i) step[i] = is_free(i, face) ? -here_.values[i] : 0;
    const Matrix* const matrix = face_jacobian(face);
    if (matrix == nullptr || !all_finite(view(step))) {
      if (guess == previous) break;
      guess = midpoint(guess, previous);
      continue;
    }
    if (!solve_tiny(*matrix, step)) step = solve(*matrix, step, local_scale(guess)).x;
    bool repeats_outside = false;
    bool target_moves = false;
    for (std::size_t j = 0; j < n; ++j) {
      if (!is_free(j, face)) continue;
      previous[j] = guess[j];
      const double target = guess[j] + step[j];
      const double reach = largest_move * std::max(std::abs(guess[j]), scale_[j]);
      guess[j] = stay_nonnegative ? nonnegative_move(guess[j], target, scale_[j])
                                  : guess[j] + std::clamp(step[j], -reach, reach);
      if (!(std::abs(guess[j]) < 1e25 * scale_[j])) return std::nullopt;
      repeats_outside = repeats_outside || (stay_nonnegative && target < -previous[j]);
      target_moves =
          target_moves || std::abs(target - previous_target[j]) > 0.02 * std::abs(target);
      previous_target[j] = target;
    }
    if (repeats_outside && !target_moves) break;  // The root it aims at is negative.
  }
  // At a multiple root on a face, no iterate is ever right relative to its own size.
  guess = snapped(guess, face);
  return is_root(guess, face) ? std::optional(guess) : std::nullopt;
}

std::optional<State> RootFinder::refine(const State& state, double reach) {
  // Most states asked about are far from any root, and one linearisation shows it.
  field_.linearise(state, here_);
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (is_free(i, state) && std::abs(here_.values[i]) > 1e3 * reach * here_.bounds[i])
      return std::nullopt;
  }
  auto root = newton(state, false);
  if (root && scaled_distance(*root, state, local_scale(state)) > reach) root.reset();
  return root;
}

bool RootFinder::recedes(const State& state, double flatness) {
  const auto is_flat_at = [&](double factor) {
    State moved = state;
    for (double& value : moved) value *= factor;
    field_.linearise(moved, here_);
    for (std::size_t i = 0; i < state.size(); ++i) {
      if (is_free(i, state) && !(std::abs(here_.values[i]) <= flatness * here_.bounds[i]))
        return false;
    }
    return true;
  };
  // Irrational factors, since 1 and 2 are often both roots.
  return is_flat_at(std::numbers::sqrt2) && is_flat_at(std::numbers::e) && is_flat_at(1) &&
         !is_flat_at(1e-8);
}

bool RootFinder::is_genuine(const State& root) {
  if (recedes(root, 1e-12)) return false;
  const State written = field_.written_rates(root);
  field_.linearise(root, here_);
  for (std::size_t i = 0; i < root.size(); ++i) {
    if (!is_free(i, root)) {
      if (written[i] != 0 && !std::isnan(written[i])) return false;  // As x^k with k = 0.
      continue;
    }
    double sensitivity = 0;
    bool on_face = false;
    for (std::size_t j = 0; j < root.size(); ++j) {
      sensitivity += std::abs(here_.jacobian(i, j) * root[j]);
      on_face = on_face || (root[j] == 0 && here_.jacobian(i, j) != 0);
    }
    if (sensitivity == 0 && !on_face && field_.mishaps(root).underflow) return false;
    if (on_face || sensitivity > 1e-9 * here_.bounds[i] || here_.bounds[i] == 0) continue;
    // A multiple root is as flat, but only close by.
    const auto stays_flat = [&](double factor) {
      State moved = root;
      for (double& value : moved) value *= factor;
      Linearisation there;
      field_.linearise(moved, there);
      return moved != root && std::abs(there.values[i]) < 1e-9 * there.bounds[i];
    };
    if ((sensitivity > 0 || root[i] > 1e3 * scale_[i]) && stays_flat(std::numbers::sqrt2))
      return false;
  }
  return true;
}

bool RootFinder::are_same(const State& a, const State& b) {
  double gap = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (a[j] == b[j]) continue;
    const double size = a[j] == 0 || b[j] == 0 ? scale_[j] : std::abs(a[j]);
    const double difference = std::abs(a[j] - b[j]) / size;
    gap = std::max(gap, a[j] == 0 || b[j] == 0 ? std::max(difference, 1e-6) : difference);
  }
  if (gap < 1e-10 || gap > 1e-3) return gap < 1e-10;
  // Rounding smears a multiple root out.
  const State middle = midpoint(a, b);
  return is_root(middle, middle);
}

bool RootFinder::is_isolated(const State& root) {
  const std::size_t n = root.size();
  field_.linearise(root, here_);
  const Matrix* const matrix = face_jacobian(root);
  const State scale = local_scale(root);
  if (matrix == nullptr || !solve(*matrix, State(n), scale).singular) return true;

  State direction = scale;
  for (std::size_t j = 0; j < n; ++j) direction[j] *= 1 + generic_direction(j) / 2;
  direction = null_component(*matrix, direction, scale);
  const double length = scaled_distance(direction, State(n), scale);
  constexpr double stride = 0.02;
  for (const double sign : {1.0, -1.0}) {
    State guess = root;
    for (std::size_t j = 0; j < n; ++j) {
      if (is_free(j, root)) guess[j] += sign * stride * direction[j] / length;
    }
    const auto neighbour = newton(guess, false);
    if (neighbour && scaled_distance(*neighbour, guess, scale) < stride / 3 &&
        is_root(*neighbour, root)) {
      return false;
    }
  }
  return true;
}

// Bisects the way from a to b, pulling each midpoint back onto the equilibria.
bool RootFinder::are_connected(const State& a, const State& b, int depth) {
  const State middle = midpoint(a, b);
  if (depth == 0 || is_root(middle, middle)) return true;
  const auto root = newton(middle, field_.problem().nonnegative());
  if (!root) return false;
  const State scale = local_scale(middle);
  const double reach = 0.85 * scaled_distance(a, b, scale);
  return scaled_distance(a, *root, scale) < reach && scaled_distance(*root, b, scale) < reach &&
         are_connected(a, *root, depth - 1) && are_connected(*root, b, depth - 1);
}

bool RootFinder::is_in_family(const State& root, const State& member) {
  for (std::size_t j = 0; j < root.size(); ++j) {
    if (!is_free(j, member) && root[j] != 0) return false;
  }
  return is_root(root, member) && are_connected(member, root, 4);
}

State RootFinder::uncertainty(const State& root) {
  field_.linearise(root, here_);
  State noise(root.size());
  for (std::size_t i = 0; i < root.size(); ++i) {
    if (is_free(i, root)) noise[i] = root_noise * here_.bounds[i];
  }
  const Matrix* const matrix = face_jacobian(root);
  if (matrix == nullptr || !all_finite(view(noise))) return State(root.size());
  State shift = solve(*matrix, noise, local_scale(root)).x;
  for (std::size_t j = 0; j < root.size(); ++j) {
    shift[j] = std::clamp(shift[j], -1e-5 * std::abs(root[j]), 1e-5 * std::abs(root[j]));
  }
  return shift;
}

}  // namespace dyncheck
