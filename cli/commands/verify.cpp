#include <fmt/format.h>

#include "cli/claim_report.hpp"
#include "cli/commands/commands.hpp"
#include "cli/progress_bar.hpp"

namespace dyncheck {
namespace {

std::string describe_search(const Verification& found) {
  if (found.status == ClaimStatus::vacuous) return "'when' is never true";
  std::string text = fmt::format("{} point{}", found.checked, found.checked == 1 ? "" : "s");
  if (found.status == ClaimStatus::undecided) text += fmt::format(", {} unknown", found.unknown);
  return text;
}

ExitStatus run_verify(const Arguments& arguments) {
  const Study study = open_study(arguments);
  const std::vector<BoundClaim> claims = chosen_claims(arguments, study);
  ClaimReport report(arguments, study, ClaimStatus::holds);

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
    results.push_back({&claims[i],
                       found.status,
                       describe_search(found),
                       found.counterexample,
                       {{"checked", found.checked},
                        {"unknown", found.unknown},
                        {"grid_share", found.grid_share}}});
  }
  return report.finish(results);
}

}  // namespace

Command verify_command() {
  return {"verify", "Check a study's claims, and look for counterexamples",
          "dyncheck verify dang-hoang", with_claim_options({}), run_verify};
}

}  // namespace dyncheck
