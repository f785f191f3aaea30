#include "sweeps/run/equilibrium_axis.hpp"

#include <gtest/gtest.h>

namespace dyncheck {
namespace {

using Indices = std::vector<std::int32_t>;

Equilibria unnamed_points(const std::vector<State>& states) {
  Equilibria equilibria;
  for (const State& state : states) equilibria.points.push_back({.state = state});
  return equilibria;
}

TEST(EquilibriumAxis, AnUnnamedPointKeepsItsIndexWhenOthersVanish) {
  const std::vector survey{unnamed_points({{0, 0}, {3, 0}}),
                           unnamed_points({{0, 0}, {0, 2}, {1, 1}})};
  const EquilibriumAxis axis({"P"}, survey);
  EXPECT_EQ(axis.place(unnamed_points({{0, 0}, {5, 0}, {0, 7}, {2, 2}})), (Indices{1, 2, 3, 4}));
  EXPECT_EQ(axis.place(unnamed_points({{9, 9}, {0, 1}})), (Indices{4, 3}));
}

TEST(EquilibriumAxis, PointsThatTheSurveyMissedComeLastInOrderOfState) {
  const std::vector survey{unnamed_points({{0}, {1}})};
  const EquilibriumAxis axis({}, survey);
  EXPECT_EQ(axis.place(unnamed_points({{0}, {5}, {2}, {4}})), (Indices{0, 3, 1, 2}));
  EXPECT_EQ(axis.labels(3), (std::vector<std::string>{"unnamed_1", "unnamed_2", "other_1"}));
}

TEST(EquilibriumAxis, TheStablePointTakesASharedNameAndElseTheFirst) {
  const EquilibriumAxis axis({"P"}, {});
  Equilibria both{.points = {{.state = {1}, .name = 0}, {.state = {2}, .name = 0}}};
  EXPECT_EQ(axis.place(both), (Indices{0, 1}));
  both.points[1].stability = Stability::stable;
  EXPECT_EQ(axis.place(both), (Indices{1, 0}));
}

TEST(EquilibriumAxis, LabelsAvoidTheUsersNames) {
  const EquilibriumAxis axis({"other_1"}, {});
  EXPECT_EQ(axis.labels(2), (std::vector<std::string>{"other_1", "other_1_"}));
}

}  // namespace
}  // namespace dyncheck
