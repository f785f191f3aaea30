#include "analysis/reference/reference.hpp"

#include <limits>

#include "analysis/equilibria/roots.hpp"
#include "analysis/limits/limit.hpp"
#include "analysis/reference/flow_system.hpp"
#include "analysis/reference/returns.hpp"
#include "analysis/reference/shadow.hpp"

namespace dyncheck {
namespace {

constexpr double forever = std::numeric_limits<double>::infinity();
constexpr long first_window = 64;
constexpr long most_reference_steps = 1L << 21;

// Which equilibrium an orbit reaches needs fewer digits than a period, or a place on a continuum.
constexpr double coarse_tolerance = 1e-8;
constexpr double fine_tolerance = 1e-11;

// Follows starts at one parameter point, one after another. The solution is looked at in windows
// that double in length, and at each return to a section.
class ReferenceRunner {
 public:
  ReferenceRunner(const Problem& problem, Values parameters, const Equilibria& equilibria,
                  std::span<const State> starts)
      : parameters_(parameters),
        equilibria_(equilibria),
        field_(problem, parameters),
        system_(field_),
        flow_(field_),
        around_(surroundings_of(problem, equilibria, starts)),
        max_time_(problem.options().max_time.value_or(forever)) {
    for (std::size_t i = 0; i < equilibria.points.size(); ++i) {
      const Equilibrium& point = equilibria.points[i];
      if (!point.isolated) first_tolerance_ = fine_tolerance;
      if (point.stability != Stability::stable) continue;
      State rates;
      Matrix jacobian;
      system_.linearise(point.state, rates, jacobian);
      if (auto trap = build_trap(system_, point.state, jacobian, around_)) {
        traps_.emplace_back(i, std::move(*trap));
      }
    }
  }

  Reference follow(const State& start) {
    run(start, State(start.size()));
    // A variable that is the rounding error of a difference defeats purely relative control.
    if (result_.behaviour == Behaviour::undecided && returns_.count() < 8 &&
        flow_.now().time < max_time_) {
      State floor = result_.peak;
      for (std::size_t j = 0; j < floor.size(); ++j)
        floor[j] = 1e-5 * std::max(floor[j], around_.scale[j]);
      run(start, floor);
    }
    return result_;
  }

 private:
  void run(const State& start, const State& floor) {
    start_ = start;
    result_ = {.peak = State(start.size())};
    include_sizes(result_.peak, start);
    returns_ = {};
    shadow_.reset();
    previous_window_ = {};
    previous_stretch_ = first_amplitude_ = 0;
    flow_.start(start, first_tolerance_, floor);
    window_ = first_window;
    finished_ = false;
    for (long steps = 0; !finished_ && steps < most_reference_steps;) steps += run_window();
    if (result_.final_state.empty()) result_.final_state = flow_.now().state;
    result_.time = flow_.now().time;
  }

  bool finish(Behaviour behaviour) {
    result_.behaviour = behaviour;
    return finished_ = true;
  }

  bool finish_at(const State& limit, std::optional<std::size_t> index) {
    result_.final_state = limit;
    result_.attractor = index;
    result_.negative = result_.negative || *std::ranges::min_element(limit) < 0;
    return finish(Behaviour::equilibrium);
  }

  long run_window() {
    const Integrator::Point first = flow_.now();
    Extent coordinates(first.coordinates);
    Extent states(first.state);
    for (long step = 1; step <= window_; ++step) {
      if (!take_step()) return step;
      coordinates.include(flow_.now().coordinates);
      states.include(flow_.now().state);
      if (returns_.observe(flow_) && examine_return()) return step;
    }
    if (settles(states) || wanders(states)) return window_;
    if (flow_.now().coordinates == first.coordinates) finish(Behaviour::undecided);
    returns_.choose_section(flow_, coordinates, first.coordinates, result_.peak);
    previous_window_ = states;
    return std::exchange(window_, 2 * window_);
  }

  // False if the solution has been decided.
  bool take_step() {
    if (flow_.now().time >= max_time_)
      return !(settles(Extent(flow_.now().state)) || finish(Behaviour::undecided));
    if (!flow_.advance(max_time_ - flow_.now().time)) return !explain_end();
    const State& state = flow_.now().state;
    include_sizes(result_.peak, state);
    ++result_.steps;
    result_.negative = result_.negative || *std::ranges::min_element(state) < -vanishing_size;
    for (const auto& [index, trap] : traps_) {
      if (trap.level(state) < 1) return !finish_at(trap.centre, index);
    }
    if (*std::ranges::max_element(result_.peak) > escape_size) return !finish(Behaviour::unbounded);
    if (shadow_) shadow_->follow(flow_);
    return true;
  }

  [[nodiscard]] bool is_far_out(double factor) const {
    for (std::size_t j = 0; j < start_.size(); ++j) {
      if (std::abs(flow_.now().state[j]) > factor * around_.scale[j]) return true;
    }
    return false;
  }

  // No step is short enough: the solution blows up, or meets the edge of the equations' domain.
  bool explain_end() {
    const State& state = flow_.now().state;
    if (settles(Extent(state))) return true;
    // Steps that never shrank have met no edge; the solution has only stood still for too long.
    if (flow_.now().time > 0 && flow_.last_step() > 1e-4 * flow_.now().time)
      return finish(Behaviour::undecided);
    State beyond = state;
    for (double& value : beyond) value *= 1.05;
    return finish(is_far_out(1e30) || field_.mishaps(beyond).overflow ? Behaviour::unbounded
                                                                      : Behaviour::undefined);
  }

  bool settles(const Extent& window) {
    const State& state = flow_.now().state;
    const Approach approach{start_, result_.peak, flow_.before().state, state,
                            system_.noise_at(state).swamps_rates};
    const auto index = nearest_equilibrium(around_, state, result_.peak, 1e-3);
    if (index) {
      const Equilibrium& known = around_.equilibria[*index];
      const double noise = known.stability == Stability::nonhyperbolic ? forever : 0;
      if (assess_rest_point(system_, known.state, approach, around_, noise).pull ==
          Pull::attracts) {
        return finish_at(known.state, index);
      }
    }
    // Growth that is only linear is lost in rounding long before it overflows.
    RootFinder finder(field_, around_.scale);
    if (approach.stalled && is_far_out(1e9) && finder.recedes(state, 1e-12))
      return finish(Behaviour::unbounded);
    if (!traps_.empty() && window.amplitude(result_.peak) > 0.1) return false;  // Only saves time.
    const auto point = find_rest_point(system_, approach, around_);
    if (!point ||
        (index && relative_gap(around_.equilibria[*index].state, *point, result_.peak) < 1e-9)) {
      return false;
    }
    if (!system_.rates_vanish(*point, result_.peak) || finder.recedes(*point, 1e-8)) return false;
    const double noise = system_.noise_at(*point).in_eigenvalues;
    const Approach strict{start_, result_.peak, approach.earlier, state};
    if (assess_rest_point(system_, *point, strict, around_, noise).pull != Pull::attracts)
      return false;
    return finish_at(*point, match_equilibrium(field_.problem(), parameters_, equilibria_, *point));
  }

  // True if the window should end.
  bool examine_return() {
    // While each turn is plainly another than the last, more digits would tell nothing.
    if (returns_.count() >= 16 || returns_.nearly_closes(flow_, result_.peak)) {
      flow_.set_tolerance(returns_.count() < 40 || !shadow_ ? fine_tolerance : 1e-10);
    }
    if (const auto cycle = returns_.closed_orbit(flow_, result_.peak)) {
      result_.period = cycle->period;
      result_.extent = cycle->extent;
      return finish(Behaviour::periodic);
    }
    const auto leap = returns_.leap();
    if (!leap) return false;
    if (spirals_into_neutral_point(leap->last_turn)) return true;
    flow_.jump_to(leap->coordinates);
    returns_.forget();
    shadow_.reset();
    previous_window_ = {};
    window_ = 4 * first_window;
    return true;
  }

  // Exactly at a Hopf point the amplitude falls like 1/sqrt(t), and never reaches a trap.
  bool spirals_into_neutral_point(const Extent& turn) {
    const double amplitude = turn.amplitude(result_.peak);
    if (first_amplitude_ == 0) first_amplitude_ = amplitude;
    if (amplitude > 0.02 || amplitude > first_amplitude_ / 4) return false;
    const auto index = nearest_equilibrium(around_, flow_.now().state, result_.peak, 0.1);
    if (!index) return false;
    const Equilibrium& centre = around_.equilibria[*index];
    return centre.stability != Stability::unstable && turn.surrounds(centre.state, result_.peak) &&
           finish_at(centre.state, index);
  }

  // Chaos, or a torus.
  bool wanders(const Extent& window) {
    if (!shadow_) {
      if (returns_.count() >= 32) shadow_.emplace(flow_, result_.peak);
      previous_stretch_ = 0;
      return false;
    }
    const double stretch = shadow_->take_stretch();
    const double earlier = std::exchange(previous_stretch_, stretch);
    if (earlier == 0 || previous_window_.low.empty()) return false;
    const double change = window.change_from(previous_window_, result_.peak);
    // Beside a stable equilibrium, chaos is often a long transient.
    const bool last_window = 4 * window_ > most_reference_steps;
    const double needed = last_window ? 40 : traps_.empty() ? 150 : 1500;
    const bool chaotic =
        stretch > needed && earlier > stretch / 4 && earlier < stretch && change < 0.3;
    const bool torus =
        returns_.count() > 1000 && std::abs(stretch) < 5 && std::abs(earlier) < 10 && change < 1e-3;
    if (!chaotic && !torus) return false;
    result_.extent = window;
    return finish(chaotic ? Behaviour::chaotic : Behaviour::invariant_curve);
  }

  Values parameters_;
  const Equilibria& equilibria_;
  Field field_;
  FlowSystem system_;
  Integrator flow_;
  Surroundings around_;
  double max_time_;
  double first_tolerance_ = coarse_tolerance;
  std::vector<std::pair<std::size_t, Trap>> traps_;

  State start_;
  Reference result_;
  Returns returns_;
  std::optional<Shadow> shadow_;
  Extent previous_window_;
  double previous_stretch_ = 0;
  double first_amplitude_ = 0;
  long window_ = 0;
  bool finished_ = false;
};

}  // namespace

std::vector<Reference> follow_references(const Problem& problem, Values parameters,
                                         const Equilibria& equilibria,
                                         std::span<const State> starts) {
  if (problem.model().is_map) {
    const State unknown(problem.size(), std::numeric_limits<double>::quiet_NaN());
    return std::vector<Reference>(starts.size(), {.final_state = unknown});
  }
  const FlushSubnormals flush;
  ReferenceRunner runner(problem, parameters, equilibria, starts);
  std::vector<Reference> references;
  references.reserve(starts.size());
  for (const State& start : starts) references.push_back(runner.follow(start));
  return references;
}

std::vector<State> sample_reference(const Problem& problem, Values parameters, const State& start,
                                    Values times) {
  const Field field(problem, parameters);
  Integrator flow(field);
  flow.start(start, 1e-13, State(start.size()));
  std::vector<State> states;
  long budget = 16 * most_reference_steps + static_cast<long>(times.size());
  for (const double time : times) {
    while (time - flow.now().time > 1e-15 * time) {
      if (--budget < 0 || !flow.advance(time - flow.now().time)) return states;
    }
    states.push_back(flow.now().state);
  }
  return states;
}

}  // namespace dyncheck
