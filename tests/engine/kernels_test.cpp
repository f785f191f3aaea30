#include "engine/jit/kernels.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

#include "engine/expression/taylor_tail.hpp"
#include "engine/jit/phases.hpp"
#include "engine/scheme/lane_solver.hpp"
#include "tests/support/equations.hpp"

namespace dyncheck::test {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::array<double, 8> samples{
    0, 0.1, -0.7, 3, -40, 1e5, infinity, std::numeric_limits<double>::quiet_NaN()};

// Arithmetic first, which must match to the bit.
constexpr std::size_t exact_operations = 10;
Exprs every_operation(Expr x, Expr y) {
  Exprs all{x + y,
            x - y,
            x * y,
            x / y,
            apply(Op::min, x, y),
            apply(Op::max, x, y),
            -x,
            abs(x),
            apply(Op::sqrt, x),
            if_less(x, y, x * y + x, y),
            apply(Op::pow, x, y),
            taylor_tail(Op::expm1, x),
            taylor_tail(Op::sin, x, 3)};
  for (auto op = static_cast<int>(Op::exp); op <= static_cast<int>(Op::tanh); ++op) {
    all.push_back(apply(static_cast<Op>(op), x));
  }
  return all;
}

void expect_same_results(const Numbers& compiled, const Numbers& interpreted) {
  for (std::size_t i = 0; i < interpreted.size(); ++i) {
    const double expected = interpreted[i];
    if (compiled[i] == expected || (std::isnan(compiled[i]) && std::isnan(expected))) continue;
    EXPECT_NEAR(compiled[i], expected, i < exact_operations ? 0 : 2e-15 * std::abs(expected))
        << "operation " << i;
  }
}

TEST(Kernels, MatchTheProgramInEveryOperation) {
  Graph graph;
  const Exprs inputs = graph.fresh_symbols(2);
  const Exprs formulas = every_operation(inputs[0], inputs[1]);
  const Exprs targets = graph.fresh_symbols(formulas.size());
  LaneBlock block(2 + targets.size());
  for (int lane = 0; lane < lane_count; ++lane) {
    block(0, lane) = samples.at(lane / 8);
    block(1, lane) = samples.at(lane % 8);
  }
  LaneKernel(concatenate({inputs, targets}), targets, formulas).run(block.data(), lane_count);

  const Program program(inputs, formulas);
  const ScalarKernel scalar(Exprs{inputs[0]}, Exprs{inputs[1]}, formulas);
  for (int lane = 0; lane < lane_count; ++lane) {
    SCOPED_TRACE(fmt::format("x = {}, y = {}", block(0, lane), block(1, lane)));
    const Numbers expected = program(Numbers{block(0, lane), block(1, lane)});
    Numbers results(formulas.size());
    scalar(&block(0, lane), &block(1, lane), results.data());
    expect_same_results(results, expected);
    for (std::size_t i = 0; i < results.size(); ++i) results[i] = block(2 + i, lane);
    expect_same_results(results, expected);
  }
}

TEST(Kernels, AssignAllTargetsAtOnceAndRepeat) {
  Graph graph;
  const Exprs pair = graph.fresh_symbols(2);
  const LaneKernel fibonacci(pair, pair, Exprs{pair[1], pair[0] + pair[1]});
  for (const int lanes : {1, 17, lane_count}) {
    LaneBlock block(2);
    for (int lane = 0; lane < lanes; ++lane) block(1, lane) = lane + 1;
    fibonacci.run(block.data(), lanes, 10);
    for (int lane = 0; lane < lanes; ++lane) EXPECT_EQ(block(0, lane), 55 * (lane + 1));
  }
}

TEST(Kernels, KeepEveryValueAcrossPhases) {
  std::mt19937 random(5);
  Graph graph;
  const Exprs slots = graph.fresh_symbols(3);
  Exprs made = slots;
  for (int i = 0; i < 60; ++i) {
    const Expr older = made[random() % made.size()];
    made.push_back((made.back() - older * slots[i % 3]) / (1 + older * older) + 0.5);
  }
  const Exprs values{made.back(), made[5], slots[0]};
  const Program program(slots, values);
  ASSERT_GT(cut_into_phases(program).operations.size(), 10U);

  LaneBlock block(3);
  const auto start_of = [](int lane) { return Numbers{0.01 * lane, -0.3, 1.0 / (lane + 1)}; };
  for (int lane = 0; lane < lane_count; ++lane) {
    for (std::size_t j = 0; j < 3; ++j) block(j, lane) = start_of(lane)[j];
  }
  LaneKernel(slots, slots, values).run(block.data(), lane_count, 2);
  for (int lane = 0; lane < lane_count; ++lane) {
    EXPECT_EQ((Numbers{block(0, lane), block(1, lane), block(2, lane)}),
              program(program(start_of(lane))));
  }
}

TEST(Kernels, FlagOnlyTheLanesAskedFor) {
  Graph graph;
  const Exprs x = graph.fresh_symbols(1);
  const LaneKernel kernel(x, x, x, x[0]);
  LaneBlock block(1);
  for (const int lane : {0, 5, 18, 63}) block(0, lane) = 1;
  EXPECT_EQ(kernel.run(block.data(), lane_count), 0x8000'0000'0004'0021U);
  EXPECT_EQ(kernel.run(block.data(), 5), 1U);
}

TEST(Kernels, FlushSubnormalsOnlyWhileAskedTo) {
  Graph graph;
  const Exprs x = graph.fresh_symbols(1);
  const LaneKernel halve(x, x, Exprs{0.5 * x[0]});
  const auto half_of_least_normal = [&] {
    LaneBlock block(1);
    block(0, 0) = std::numeric_limits<double>::min();
    halve.run(block.data(), 1);
    return block(0, 0);
  };
  double flushed = 1;
  {
    const FlushSubnormals flush;
    flushed = half_of_least_normal();
  }
  EXPECT_EQ(flushed, 0);
  EXPECT_EQ(half_of_least_normal(), 0x1p-1023);
}

// Each lane has a dominant diagonal with its rows shifted round, so that most lanes must pivot,
// and rows of very different sizes. The solution is 1, 2, 3...
TEST(LaneSolver, PivotsEachLaneOnItsOwn) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (const std::size_t size : {1, 2, 5, 64}) {
    LaneBlock block(size * (size + 1));
    for (int lane = 0; lane < lane_count; ++lane) {
      for (std::size_t i = 0; i < size; ++i) {
        const double unit = std::pow(10, 50 * uniform(random));
        for (std::size_t j = 0; j < size; ++j) {
          const double small = i == j ? 0 : uniform(random);
          const double entry = unit * (j == (i + lane) % size ? 100 : small);
          block(i * (size + 1) + j, lane) = entry;
          block(i * (size + 1) + size, lane) += entry * static_cast<double>(j + 1);
        }
      }
    }
    solve_lanes(block.data(), size, lane_count);
    for (int lane = 0; lane < lane_count; ++lane) {
      for (std::size_t i = 0; i < size; ++i) {
        ASSERT_NEAR(block(i * (size + 1) + size, lane), i + 1, 1e-9) << size << ", lane " << lane;
      }
    }
  }
}

TEST(LaneSolver, KeepsASingularSystemToItsLane) {
  LaneBlock block(2);
  block(1, 0) = 1;
  block(0, 1) = 2;
  block(1, 1) = 6;
  solve_lanes(block.data(), 1, 2);
  EXPECT_FALSE(std::isfinite(block(1, 0)));
  EXPECT_EQ(block(1, 1), 3);
}

}  // namespace
}  // namespace dyncheck::test
