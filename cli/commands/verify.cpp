#include <fmt/format.h>

#include "cli/claim_report.hpp"
#include "cli/commands/commands.hpp"
#include "cli/progress_bar.hpp"

namespace dyncheck {
namespace {

// --h and --state pin a claim to one point, to look at a counterexample again.
void pin_claims(const Arguments& arguments, const Study& study, std::vector<BoundClaim>& claims) {
  if (arguments.has("--h")) {
    const double h = chosen_step(arguments, study);
    for (BoundClaim& bound : claims) {
      const std::size_t step = bound.space.value_names.size() - 1;
      std::erase_if(bound.space.axes, [step](const ClaimAxis& axis) { return axis.value == step; });
      for (std::vector<double>& values : bound.space.cases) values[step] = h;
    }
  }
  if (!arguments.has("--state")) return;
  const std::vector<double> state = arguments.numbers("--state");
  if (state.size() != study.model.size()) {
    throw InputError({"--state"}, fmt::format("expected a value for each of {}",
                                              fmt::join(study.model.variables, ", ")));
  }
  for (BoundClaim& bound : claims) bound.space.state = to_state(state);
}

std::string describe_search(const Verification& found) {
  if (found.status == ClaimStatus::vacuous) return "'when' is never true";
  std::string text = fmt::format("{} point{}", found.checked, found.checked == 1 ? "" : "s");
  if (found.status == ClaimStatus::undecided) text += fmt::format(", {} unknown", found.unknown);
  return text;
}

ExitStatus run_verify(const Arguments& arguments) {
  const Study study = open_study(arguments);
  std::vector<BoundClaim> claims = chosen_claims(arguments, study);
  pin_claims(arguments, study, claims);
  ClaimReport report(arguments, study);

  std::vector<Verification> verifications;
  {
    ProgressBar bar;
    bar.update(0, claims.size());
    verifications =
        verify_claims(study, claims, [&](std::size_t done) { bar.update(done, claims.size()); });
  }
  std::vector<ClaimResult> results;
  for (std::size_t i = 0; i < claims.size(); ++i) {
    const Verification& found = verifications[i];
    const ClaimStatus expected =
        claims[i].claim.expect_refuted ? ClaimStatus::refuted : ClaimStatus::holds;
    results.push_back(
        {&claims[i],
         found.status,
         describe_search(found),
         found.counterexample,
         {{"checked", found.checked}, {"unknown", found.unknown}, {"grid_share", found.grid_share}},
         found.status == expected});
  }
  return report.finish(results);
}

}  // namespace

Command verify_command() {
  return {
      "verify", "Check a study's claims, and look for counterexamples",
      "dyncheck verify dang-hoang",
      with_claim_options({{"--h", "H", "Only this step"},
                          {"--state", "X,Y", "Only this state, in claims that range over states"}}),
      run_verify};
}

}  // namespace dyncheck
