// Special points against closed forms and published constants, to the promised 1e-8.

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "analysis/bifurcation/branches.hpp"
#include "tests/support/models.hpp"

namespace dyncheck::test {
namespace {

using enum SpecialKind;
using enum Criticality;

// Along the only parameter, p.
Branches along_p(const std::string& equations, double from, double to,
                 const ProblemOptions& options = {}) {
  const Problem problem(model_of(equations, {{"p", from}}), options);
  return follow_branches(problem, {.values = {from}, .from = from, .to = to});
}

Branches along_h(const Experiment& experiment, const std::string& scheme, double to,
                 int longest_period = 16) {
  const Model& model = experiment.problem().model();
  const Scheme step = scheme_of(model, scheme);
  Numbers values = defaults_of(model.parameters);
  for (const Parameter& parameter : step.parameters) values.push_back(parameter.value);
  values.push_back(1);
  return follow_branches(experiment.problem(),
                         {step, values, values.size() - 1, 0, to, {}, longest_period});
}

struct ExpectedPoint {
  SpecialKind kind;
  double value;
  Criticality criticality = none;
  int period = 1;
};

testing::AssertionResult has_points(const Branches& found,
                                    const std::vector<ExpectedPoint>& expected) {
  const auto matches = [](const SpecialPoint& a, const ExpectedPoint& b) {
    return a.kind == b.kind && a.criticality == b.criticality && a.period == b.period &&
           std::abs(a.value - b.value) <= (b.value == 0 ? 1e-12 : 1e-8 * std::abs(b.value));
  };
  std::string trouble;
  for (const Branch& curve : found.branches) {
    for (const BranchEnd& end : {curve.first, curve.last}) {
      if (end.ending == BranchEnding::failed)
        trouble += fmt::format("\n{}: {}", end.value, end.why);
    }
  }
  for (const std::string& note : found.notes) trouble += "\n" + note;
  if (trouble.empty() && std::ranges::equal(found.points, expected, matches)) {
    return testing::AssertionSuccess();
  }
  for (const SpecialPoint& point : found.points) {
    trouble += fmt::format("\n{} {} at {}, x = {}, period {}", to_string(point.criticality),
                           to_string(point.kind), point.value, point.state[0], point.period);
  }
  return testing::AssertionFailure() << trouble;
}

TEST(Branches, TheLogisticMapDoublesToPeriodSixteen) {
  const Branches found = along_p("x[n+1] = p*x*(1 - x)", 0.5, 4);
  ASSERT_TRUE(has_points(found, {{branch, 1},
                                 {flip, 3, supercritical},
                                 {flip, 1 + std::sqrt(6), supercritical, 2},
                                 {flip, 3.5440903596, supercritical, 4},
                                 {flip, 3.5644072661, supercritical, 8},
                                 {flip, 3.5687594195, supercritical, 16}}));
  EXPECT_EQ(found.branches.size(), 6U);
  EXPECT_NEAR(found.points[1].coefficient.value_or(0), -9, 1e-7);  // -(f''/2)^2.
}

TEST(Branches, ACycleThatHalvesAgainIsOneBranch) {
  // The logistic map with r = 3.2 - p^2.
  const Branches found = along_p("x[n+1] = (3.2 - p^2)*x*(1 - x)", -1, 1);
  const double edge = std::sqrt(0.2);
  ASSERT_TRUE(has_points(found, {{flip, -edge, supercritical}, {flip, edge, supercritical}}));
  ASSERT_EQ(found.branches.size(), 3U);
  EXPECT_EQ(found.branches[2].last.ending, BranchEnding::joined);
}

TEST(Branches, LorenzHasAPitchforkAndASubcriticalHopfPointOnEachWing) {
  const Branches found = along_p("x' = 10*(y - x)\ny' = x*(p - z) - y\nz' = x*y - 8/3*z", 0, 30);
  const ExpectedPoint wing{hopf, 470.0 / 19, subcritical};
  ASSERT_TRUE(has_points(found, {{branch, 1}, wing, wing}));
  EXPECT_EQ(found.branches.size(), 2U);
  EXPECT_TRUE(is_near(found.points[0].state, {0, 0, 0}));
  EXPECT_NEAR(found.points[1].frequency.value_or(0), std::sqrt(8.0 / 3 * (10 + wing.value)), 1e-7);
}

TEST(Branches, TheBrusselatorsHopfPointIsSupercritical) {
  const Branches found = along_p("x' = 2 - (p + 1)*x + x^2*y\ny' = p*x - x^2*y", 0, 10);
  ASSERT_TRUE(has_points(found, {{hopf, 5, supercritical}}));
  for (const BranchNode& node : found.branches.at(0).nodes) {
    if (std::abs(node.value - 5) < 1e-9) continue;
    EXPECT_EQ(node.stable, node.value < 5);
  }
}

TEST(Branches, TheHopfCoefficientIsThatOfTheNormalForm) {
  // z' = (p + 2i) z + c z |z|^2. A unit eigenvector has |z|^2 = 2 |w|^2, so l1 = 2c/2.
  const auto model = [](double c) {
    return fmt::format("x' = p*x - 2*y + {0}*x*(x^2 + y^2)\ny' = 2*x + p*y + {0}*y*(x^2 + y^2)", c);
  };
  const Branches found = along_p(model(0.3), -1, 1);
  ASSERT_TRUE(has_points(found, {{hopf, 0, subcritical}}));
  EXPECT_NEAR(found.points[0].coefficient.value_or(0), 0.3, 1e-9);
  EXPECT_TRUE(
      has_points(along_p("x' = y\ny' = p*(1 - x^2)*y - x", -1, 1), {{hopf, 0, degenerate}}));
}

TEST(Branches, BothFoldsAreFoundInAnyUnits) {
  for (const double unit : {1.0, 1e-9, 1e9}) {
    const Branches found =
        along_p(fmt::format("u = {}\nx' = p/u + x*u - (x*u)^3", unit), -unit, unit);
    const double edge = 2 * unit / std::sqrt(27);
    ASSERT_TRUE(has_points(found, {{fold, -edge}, {fold, edge}}));
    EXPECT_EQ(found.branches.size(), 1U);
    EXPECT_TRUE(is_near(found.points[0].state, {1 / unit / std::sqrt(3)}));
  }
}

TEST(Branches, PointsCloseTogetherAreToldApart) {
  const double edge = 2e-9 / std::sqrt(27);
  EXPECT_TRUE(has_points(along_p("x' = p + 1e-6*(x - 1) - (x - 1)^3", -1, 1),
                         {{fold, -edge}, {fold, edge}}));
  EXPECT_TRUE(has_points(along_p("x' = x*(1e-10 - (p - 1)^2 - x)", 0, 3),
                         {{branch, 1 - 1e-5}, {branch, 1 + 1e-5}}));
}

TEST(Branches, BranchPointsOffTheFacesAreFoundOnce) {
  EXPECT_TRUE(has_points(along_p("x' = (x - p)*(x - 2 + p^2)", 0, 2), {{branch, 1}}));
  EXPECT_TRUE(has_points(along_p("x' = (x - p)*(p - 1 - (x - p)^2)", 0, 2), {{branch, 1}}));
}

TEST(Branches, ANeutralSaddleIsNoSpecialPoint) {
  EXPECT_TRUE(has_points(along_p("x' = y\ny' = x + p*y", -1, 1), {}));
  EXPECT_TRUE(has_points(along_p("x[n+1] = 2*x\ny[n+1] = p*y", 0.1, 0.9), {}));
}

TEST(Branches, TheDelayedLogisticMapHasANeimarkSackerPoint) {
  const Branches found = along_p("x[n+1] = p*x*(1 - y)\ny[n+1] = x", 0.5, 2.5);
  ASSERT_TRUE(has_points(found, {{branch, 1}, {neimark_sacker, 2, supercritical}}));
  EXPECT_NEAR(found.points[1].frequency.value_or(0), std::numbers::pi / 3, 1e-8);
  // Kuznetsov has -2, for an eigenvector whose squared length is 2.
  EXPECT_NEAR(found.points[1].coefficient.value_or(0), -1, 1e-7);
}

TEST(Branches, HeunHasSpuriousBranchesFromTwo) {
  const Branches found = along_h(Experiment(logistic_growth), "heun", 2.7);
  ASSERT_TRUE(has_points(found, {{branch, 2}}));
  int checked = 0;
  for (const Branch& curve : found.branches) {
    if (!curve.spurious) continue;
    for (const BranchNode& node : curve.nodes) {
      const double hx = node.value * node.states[0][0];
      EXPECT_NEAR(hx * hx - (node.value + 2) * hx + node.value + 2, 0, 1e-8);
      EXPECT_GT(node.value, 2 - 1e-8);
      ++checked;
    }
  }
  EXPECT_GT(checked, 10);
}

TEST(Branches, AnImplicitSchemeHasTheFlipsOfTheMapThatItSolves) {
  // sinh is one to one, so this is Euler's method: the logistic map with r = 1 + h.
  const Branches found =
      along_h(Experiment(logistic_growth), "sinh(x[n+1]) = sinh(x[n] + h*x[n]*(1 - x[n]))", 2.5);
  ASSERT_TRUE(
      has_points(found, {{flip, 2, supercritical}, {flip, std::sqrt(6), supercritical, 2}}));
  EXPECT_NEAR(found.points[0].coefficient.value_or(0), -4, 1e-7);
}

TEST(Branches, ANarrowWindowOfStabilityIsAFoldAndAFlip) {
  // Cycles of a map without symmetry have no branch points, however sharply they turn.
  int folds = 0;
  for (const SpecialPoint& point : along_h(Experiment(logistic_growth), "rk4", 4).points) {
    if (point.period == 1) continue;
    EXPECT_NE(point.kind, branch) << point.value;
    if (point.kind == fold && point.period == 16) ++folds;
  }
  EXPECT_GT(folds, 0);
}

TEST(Branches, AnIsolaIsFound) {
  const Branches found = along_p("x' = x*(0.01 - (x - 3)^2 - (p - 2)^2)", 0, 5);
  ASSERT_TRUE(has_points(found, {{fold, 1.9}, {fold, 2.1}}));
  ASSERT_EQ(found.branches.size(), 2U);
  EXPECT_TRUE(is_near(found.points[0].state, {3}));
  EXPECT_EQ(found.branches[found.points[0].branch].last.ending, BranchEnding::closed);
}

// Whether an equilibrium of the ODE has such a point at `step`.
testing::AssertionResult is_critical(const Experiment& model, const std::string& scheme,
                                     SpecialKind kind, double step) {
  std::string seen;
  for (const SpecialPoint& point : along_h(model, scheme, 1.5 * step, 1).points) {
    if (point.spurious || point.kind != kind) continue;
    if (std::abs(point.value - step) < 1e-8 * step) return testing::AssertionSuccess();
    seen += fmt::format(" {}", point.value);
  }
  return testing::AssertionFailure() << scheme << " has them at" << seen;
}

TEST(Branches, CriticalStepsOfDimitrovAndKojouharov) {
  const Experiment model("x' = x - 3*x*y/(1 + x + y)\ny' = 4*x*y/(1 + x + y) - 2.25*y");
  EXPECT_TRUE(is_critical(model, "euler", neimark_sacker, 0.8));
  EXPECT_TRUE(is_critical(model, "heun", neimark_sacker, 2.841023997));
  EXPECT_TRUE(is_critical(model, "patankar-euler", neimark_sacker, 0.25));
}

TEST(Branches, CriticalStepsOfDangAndHoang) {
  const Experiment model = recruitment(1.38, 0.4789);
  EXPECT_TRUE(is_critical(model, "euler", flip, 20.44613839));
  EXPECT_TRUE(is_critical(model, "rk4", branch, 28.47424883));
}

TEST(Branches, CriticalStepsOfHoangAndValverde) {
  EXPECT_TRUE(
      is_critical(recruitment(0.3, 1.14, 0.9, 1), recruitment_scheme, neimark_sacker, 2.651555433));
  EXPECT_TRUE(
      is_critical(recruitment(0.3, 0.78, 0.5, 1), recruitment_scheme, neimark_sacker, 3.060035319));
}

TEST(Branches, CriticalStepsOfNonlaoponAndOthers) {
  const Experiment model("s' = s - 3*r*s*exp(-r)\nr' = r*s*exp(-r) - 2*r");
  EXPECT_TRUE(is_critical(model, "euler", neimark_sacker, 1.625094182));
  EXPECT_TRUE(is_critical(model, "rk4", neimark_sacker, 3.100503774));
}

TEST(Branches, HardCasesHaveTheirCriticalSteps) {
  const auto first_flip = [](const char* equations, double to) {
    const Branches found = along_h(Experiment(equations), "euler", to);
    const auto point = std::ranges::find(found.points, flip, &SpecialPoint::kind);
    return point == found.points.end() ? 0 : point->value;
  };
  EXPECT_NEAR(first_flip(leaking_tank, 1), 0.004, 4e-11);
  EXPECT_NEAR(first_flip(stiff_pair, 1) / 2e-7, 1, 2e-7);  // The origin flips 1e-7 of it sooner.
  EXPECT_NEAR(first_flip(bottleneck, 0.6), 2 / 4.00000001, 5e-9);
}

TEST(Branches, HardCasesAlongAParameter) {
  const ProblemOptions orthant{.domain = Domain::nonnegative};
  // The Hopf point is at K = 1 + 2x, where x = 1/3.
  EXPECT_TRUE(has_points(
      along_p("x' = x*(1 - x/p) - x*y/(1 + x)\ny' = y*(x/(1 + x) - 0.25)", 0.1, 12, orthant),
      {{branch, 1.0 / 3}, {hopf, 5.0 / 3, supercritical}}));
  const Branches hill = along_p("x' = 3*x^p/(1 + x^p) - x", 1.5, 3, orthant);
  EXPECT_TRUE(has_points(hill, {}));
  EXPECT_EQ(hill.branches.size(), 3U);
  const Branches families = along_p("S' = -p*S*I\nI' = p*S*I - I\nR' = I", 1, 2, orthant);
  EXPECT_TRUE(families.points.empty());
  EXPECT_FALSE(families.notes.empty());
}

TEST(Branches, EndsSayWhereAndWhy) {
  const Branches found = along_p("x' = 1 + sqrt(1 - p) - x", 0, 2);
  ASSERT_EQ(found.branches.size(), 1U);
  const Branch& curve = found.branches[0];
  EXPECT_EQ(curve.first.ending, BranchEnding::range);
  EXPECT_TRUE(is_near(curve.first.state, {2}));
  EXPECT_EQ(curve.last.ending, BranchEnding::failed);
  EXPECT_NEAR(curve.last.value, 1, 1e-6);
  EXPECT_EQ(curve.last.why, "the equations are undefined beyond it");
  EXPECT_GT(curve.nodes.size(), 10U);

  EXPECT_EQ(along_p("x' = 1 - p*x", 0, 1).branches.at(0).first.ending, BranchEnding::infinity);
  const BranchEnd boxed = along_p("x' = p - x", 0, 3, {.box = {Bounds{-1, 2}}}).branches.at(0).last;
  EXPECT_EQ(boxed.ending, BranchEnding::domain);
  EXPECT_NEAR(boxed.value, 2, 1e-9);
}

}  // namespace
}  // namespace dyncheck::test
