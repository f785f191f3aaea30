#include <gtest/gtest.h>

#include <cmath>

#include "engine/expression/derivative.hpp"
#include "tests/support/equations.hpp"

namespace dyncheck::test {
namespace {

Exprs patankar_at(const Model& model, double h) {
  return substitute(scheme_of(model, "patankar-euler").formulas,
                    model.graph->symbols(Role::step, 1), std::array{model.graph->constant(h)});
}

TEST(Patankar, IsTheSchemeOfDimitrovAndKojouharov) {
  const Model model = model_of("x' = x - a*x*y/(1 + x + y)\ny' = e*x*y/(1 + x + y) - d*y",
                               {{"a", 3}, {"d", 2.25}, {"e", 4}});
  const double x = 7.5;
  const double y = 5;
  const double h = 0.4;
  const Numbers next = evaluate(model, patankar_at(model, h), {x, y});
  EXPECT_NEAR(next[0], x * (1 + h) / (1 + h * 3 * y / (1 + x + y)), 1e-14);
  EXPECT_NEAR(next[1], y * (1 + h * 4 * x / (1 + x + y)) / (1 + h * 2.25), 1e-14);
}

TEST(Patankar, ANegativeParameterTurnsAGainIntoALoss) {
  const Model model = model_of("x' = r*x*(1 - x)", {{"r", -2}});
  EXPECT_DOUBLE_EQ(evaluate(model, patankar_at(model, 1), {3})[0], (3 + 2 * 9) / (1 + 2.0));
}

TEST(Patankar, IsPositiveAndConsistentOnTheFacesToo) {
  for (const std::string rate :
       {"a - x*y", "x*(1 - x)*(x - a)", "x - y*(1 - exp(-a*x))", "a - y*sqrt(x)", "y^2 - y + 1 - x",
        "2 - exp(x)", "1/(1 + x) - 1", "x*sin(y)", "a*y - x^a/(1 + x^a)", "y - min(x, a)"}) {
    SCOPED_TRACE(rate);
    const Model model = model_of("x' = " + rate + "\ny' = -y", {{"a", 1.5}});
    for (const Numbers& state : {Numbers{0, 0}, {0, 0.5}, {0.3, 0}, {0.3, 4}, {7, 0.5}}) {
      const double next = evaluate(model, patankar_at(model, 1e6), state)[0];
      EXPECT_TRUE(std::isfinite(next) && (state[0] > 0 ? next > 0 : next >= 0)) << next;
      if (state[0] == 0 && rate.find("sqrt") != std::string::npos) continue;  // An endless rate.
      const double h = 1e-9;
      const double slope = (evaluate(model, patankar_at(model, h), state)[0] - state[0]) / h;
      const double expected = rates_at(model, state)[0];
      EXPECT_NEAR(slope, expected, 1e-5 * (1 + std::abs(expected)));
    }
  }
}

// Gompertz's one term changes sign at x = 1, where the multiplier is 1 - h from either side.
TEST(Patankar, CountsATermOnceWhereItChangesSign) {
  const Model model = model_of("x' = -x*log(x)");
  EXPECT_DOUBLE_EQ(evaluate(model, jacobian(patankar_at(model, 0.25), state_of(model)), {1})[0],
                   0.75);
}

}  // namespace
}  // namespace dyncheck::test
