#include "analysis/orbits/orbits.hpp"

#include <bit>
#include <deque>

#include "analysis/orbits/lane_pool.hpp"

namespace dyncheck {
namespace {

// By default an orbit may run for this many of the model's slowest time scales, within these steps.
constexpr double time_scales_allowed = 2000;
constexpr std::int64_t least_default_steps = 1 << 21;
constexpr std::int64_t most_default_steps = 1 << 26;

double slowest_rate(const Equilibria& equilibria) {
  double slowest = std::numeric_limits<double>::infinity();
  for (const Equilibrium& point : equilibria.points) {
    if (point.stability == Stability::nonhyperbolic && point.eigenvalues.front().imag() == 0)
      continue;
    for (const Complex value : point.eigenvalues) {
      if (modulus(value) > 0) slowest = std::min(slowest, modulus(value));
    }
  }
  return slowest;
}

void set_budget(PreparedTrial& prepared, double rate) {
  const ProblemOptions& options = prepared.problem->options();
  const double h = prepared.trial->h;
  if (!options.max_steps && !options.max_time) {
    const double wanted = prepared.problem->model().is_map ? 0 : time_scales_allowed / (rate * h);
    // Windows double, and only whole ones can be compared.
    prepared.budget = static_cast<std::int64_t>(std::bit_ceil(static_cast<std::uint64_t>(
        std::clamp<double>(wanted, least_default_steps, most_default_steps))));
    prepared.ceiling = most_default_steps;
    return;
  }
  double steps = std::min(1e15, std::ceil(options.max_time.value_or(1e300) / h));
  if (options.max_steps) steps = std::min(steps, static_cast<double>(*options.max_steps));
  prepared.budget = prepared.ceiling =
      std::max<std::int64_t>(1, static_cast<std::int64_t>(steps) / burst_steps) * burst_steps;
}

std::vector<double> constants_of(const CompiledScheme& scheme, const Trial& trial) {
  std::vector<double> constants(scheme.functions().constant_count());
  scheme.functions().prepare(trial.setting->parameters, view(trial.scheme_parameters), trial.h,
                             constants.data());
  return constants;
}

class TrialBatch {
 public:
  TrialBatch(const Problem& problem, const CompiledScheme& scheme, std::span<const Trial> trials)
      : problem_(problem),
        scheme_(scheme),
        trials_(trials),
        stepper_(scheme.functions()),
        constants_(trials.size() * scheme.functions().constant_count()) {}

  TrialResults run() {
    prepare_trials();
    std::vector<Orbit> oscillating;
    LanePool(scheme_, stepper_, &oscillating).run([this](Orbit& orbit) {
      return start_next(orbit);
    });
    if (oscillating.empty()) return std::move(results_);
    LanePool(scheme_, stepper_, nullptr).run([&](Orbit& orbit) {
      if (oscillating.empty()) return false;
      orbit = std::move(oscillating.back());
      oscillating.pop_back();
      return true;
    });
    return std::move(results_);
  }

 private:
  void prepare_trials() {
    const std::size_t count = scheme_.functions().constant_count();
    std::vector<std::size_t> attractor_ends;
    std::size_t orbits = 0;
    double rate = 0;
    prepared_.reserve(trials_.size());
    attractors_.reserve(trials_.size());
    for (const Trial& trial : trials_) {
      const Setting& setting = *trial.setting;
      if (prepared_.empty() || prepared_.back().trial->setting != &setting) {
        surroundings_.push_back(surroundings_of(problem_, setting.equilibria, setting.starts));
        rate = slowest_rate(setting.equilibria);
      }
      double* const constants = constants_.data() + prepared_.size() * count;
      scheme_.functions().prepare(setting.parameters, view(trial.scheme_parameters), trial.h,
                                  constants);
      prepared_.push_back({&problem_, &trial, &surroundings_.back(), {constants, count}});
      set_budget(prepared_.back(), rate);
      for (std::int64_t* limit : {&prepared_.back().budget, &prepared_.back().ceiling}) {
        *limit = std::min(*limit, trial.most_steps.value_or(*limit));
      }
      examine_equilibria(prepared_.back());
      attractor_ends.push_back(attractors_.size());
      orbits += setting.starts.size();
    }
    for (std::size_t i = 0, first = 0; i < prepared_.size(); first = attractor_ends[i++]) {
      prepared_[i].attractors = std::span(attractors_).subspan(first, attractor_ends[i] - first);
    }
    results_.outcomes.resize(orbits);
  }

  // Their multipliers, and a trap round each one that the scheme keeps and is stable at.
  void examine_equilibria(const PreparedTrial& prepared) {
    stepper_.bind(prepared.constants);
    const auto equilibria = prepared.around->equilibria;
    for (std::size_t i = 0; i < equilibria.size(); ++i) {
      const State& point = equilibria[i].state;
      stepper_.linearise(point, image_, jacobian_);
      double radius = 0;
      for (const Complex value : eigenvalues(jacobian_)) {
        if (!(modulus(value) <= radius)) radius = modulus(value);
      }
      results_.spectral_radii.push_back(radius);
      if (!(radius < 1 - 1e-13) || !equilibria[i].isolated ||
          !(relative_gap(point, image_, prepared.around->scale) < 1e-9 * (1 - radius) + 1e-13)) {
        continue;
      }
      if (auto trap = build_trap(stepper_, point, jacobian_, *prepared.around)) {
        attractors_.push_back({i, std::log(radius) / prepared.trial->h, std::move(*trap)});
      }
    }
  }

  bool start_next(Orbit& orbit) {
    if (next_outcome_ == results_.outcomes.size()) return false;
    while (next_start_ == trials_[next_trial_].setting->starts.size()) {
      ++next_trial_;
      next_start_ = 0;
    }
    orbit.trial = &prepared_[next_trial_];
    orbit.start_index = next_start_++;
    orbit.outcome = &results_.outcomes[next_outcome_++];
    orbit.state = orbit.start();
    orbit.size.assign(orbit.state.size(), 0);
    include_sizes(orbit.size, orbit.state);
    // A reference that escapes says nothing of the sizes that matter.
    if (orbit.reference().behaviour != Behaviour::unbounded)
      include_sizes(orbit.size, orbit.reference().peak);
    orbit.steps = orbit.revivals = 0;
    orbit.negative = false;
    return true;
  }

  const Problem& problem_;
  const CompiledScheme& scheme_;
  std::span<const Trial> trials_;
  Stepper stepper_;
  std::vector<double> constants_;
  std::deque<Surroundings> surroundings_;
  std::vector<KnownAttractor> attractors_;
  std::vector<PreparedTrial> prepared_;
  TrialResults results_;
  State image_;
  Matrix jacobian_;
  std::size_t next_trial_ = 0;
  std::size_t next_start_ = 0;
  std::size_t next_outcome_ = 0;
};

}  // namespace

CompiledScheme::CompiledScheme(const Problem& problem, Scheme scheme)
    : scheme_(std::move(scheme)),
      functions_(std::make_shared<const StepFunctions>(problem.model(), scheme_)),
      kernels_(problem.orbit_kernels()) {}

void CompiledScheme::warm_up() const {
  functions_->warm_up();
  LaneBlock block(kernels_->slots().step + functions_->slots().total);
  kernels_->watch(false).run(block.data(), 1);
}

TrialResults run_trials(const Problem& problem, const CompiledScheme& scheme,
                        std::span<const Trial> trials) {
  const FlushSubnormals flush;
  return TrialBatch(problem, scheme, trials).run();
}

std::vector<std::complex<double>> multipliers(const CompiledScheme& scheme, const Trial& trial,
                                              const State& state) {
  const std::vector<double> constants = constants_of(scheme, trial);
  Stepper stepper(scheme.functions());
  stepper.bind(constants);
  State image;
  Matrix jacobian;
  stepper.linearise(state, image, jacobian);
  Spectrum spectrum = eigenvalues(jacobian);
  if (!std::isnan(spectrum.front().real())) {
    std::ranges::sort(spectrum, std::greater(),
                      [](Complex z) { return std::pair(modulus(z), z.imag()); });
  }
  return {spectrum.begin(), spectrum.end()};
}

std::int64_t trace_orbit(const CompiledScheme& scheme, const Trial& trial, const State& start,
                         std::int64_t steps, const std::function<void(const State&)>& visit) {
  const FlushSubnormals flush;
  const std::vector<double> constants = constants_of(scheme, trial);
  Stepper stepper(scheme.functions());
  stepper.bind(constants);
  State state = start;
  visit(state);
  for (std::int64_t taken = 0; taken < steps; ++taken) {
    stepper.step(state);
    if (!all_finite(view(state))) return taken;
    visit(state);
  }
  return steps;
}

}  // namespace dyncheck
