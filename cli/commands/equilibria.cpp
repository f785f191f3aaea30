#include <fmt/core.h>

#include "analysis/orbits/orbits.hpp"
#include "cli/commands/commands.hpp"
#include "cli/json.hpp"
#include "cli/readable.hpp"
#include "cli/study_arguments.hpp"

namespace dyncheck {
namespace {

using Spectrum = std::vector<std::complex<double>>;

struct EquilibriaReport {
  Setting setting;
  std::optional<double> h;            // Empty unless a scheme was asked for.
  std::vector<Spectrum> multipliers;  // Then one for each equilibrium.
};

EquilibriaReport find_all_equilibria(const Arguments& arguments, const Study& study) {
  constexpr std::size_t most_hints = 64;
  EquilibriaReport report{.setting = {.parameters = study.model_defaults()}};
  if (!study.model.is_map && chooses_scheme(arguments)) report.h = chosen_step(arguments, study);
  const State scheme_parameters = report.h ? study.scheme_defaults(0) : State();

  const Problem problem(study.model, study.options);
  const std::vector<State> hints = study.starts.sample(most_hints);
  Setting& setting = report.setting;
  setting.equilibria = find_equilibria(problem, setting.parameters, {hints, thorough_effort});
  if (report.h) {
    const CompiledScheme scheme(problem, study.schemes.front());
    const Trial trial{&setting, scheme_parameters, *report.h};
    for (const Equilibrium& point : setting.equilibria.points) {
      report.multipliers.push_back(multipliers(scheme, trial, point.state));
    }
  }
  return report;
}

Json json_spectrum(const Spectrum& values) {
  Json pairs = Json::array();
  for (const auto value : values) pairs.push_back(Json::array({value.real(), value.imag()}));
  return pairs;
}

Json equilibria_json(const Study& study, const EquilibriaReport& report) {
  Json json = json_point(study, report.setting.parameters);
  if (report.h) {
    json["scheme"] = study.schemes.front().name;
    json["h"] = *report.h;
  }
  json["thorough"] = report.setting.equilibria.thorough;
  Json& list = json["equilibria"] = Json::array();
  for (const Equilibrium& point : report.setting.equilibria.points) {
    Json entry{{"name", point.name ? Json(study.options.names[*point.name].name) : Json()},
               {"state", json_array(point.state)},
               {"eigenvalues", json_spectrum(point.eigenvalues)},
               {"stability", name_of(point.stability)},
               {"isolated", point.isolated}};
    if (report.h) entry["multipliers"] = json_spectrum(report.multipliers[list.size()]);
    list.push_back(std::move(entry));
  }
  return json;
}

void print_equilibria_table(const Study& study, const EquilibriaReport& report) {
  std::vector<std::string> heading{"name"};
  heading.insert(heading.end(), study.model.variables.begin(), study.model.variables.end());
  heading.insert(heading.end(), {"stability", study.model.is_map ? "multipliers" : "eigenvalues"});
  if (report.h) {
    heading.push_back(fmt::format("multipliers ({}, h = {})", study.schemes[0].name, *report.h));
  }
  std::vector<std::vector<std::string>> rows{heading};
  for (const Equilibrium& point : report.setting.equilibria.points) {
    std::vector<std::string> row{point.name ? study.options.names[*point.name].name : "-"};
    for (const double coordinate : point.state) row.push_back(readable_number(coordinate));
    row.push_back(
        fmt::format("{}{}", name_of(point.stability), point.isolated ? "" : ", one of a family"));
    row.push_back(readable_spectrum(point.eigenvalues));
    if (report.h) row.push_back(readable_spectrum(report.multipliers[rows.size() - 1]));
    rows.push_back(std::move(row));
  }
  print_columns(rows);
}

ExitStatus run_equilibria(const Arguments& arguments) {
  const Study study = open_study(arguments);
  const EquilibriaReport report = find_all_equilibria(arguments, study);
  if (arguments.has("--json")) {
    print_json(equilibria_json(study, report));
    return ExitStatus::done;
  }
  print_point_heading(study, report.setting.parameters);
  if (report.setting.equilibria.points.empty()) {
    fmt::print("No equilibrium was found.\n");
  } else {
    print_equilibria_table(study, report);
  }
  if (!report.setting.equilibria.thorough) {
    fmt::print("\nThe search could not be thorough, so there may be more.\n");
  }
  return ExitStatus::done;
}

}  // namespace

Command equilibria_command() {
  return {"equilibria", "List the equilibria at one parameter point, with their stability",
          "dyncheck equilibria flagship --set m1=0.3 --scheme euler --h 2",
          with_study_options({{"--h", "H", "With --scheme: the step for its multipliers"}}),
          run_equilibria};
}

}  // namespace dyncheck
