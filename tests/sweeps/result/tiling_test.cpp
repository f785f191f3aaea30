#include "sweeps/result/tiling.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace dyncheck {
namespace {

SweepShape random_shape(std::mt19937& random) {
  const auto up_to = [&](std::size_t most) { return 1 + random() % most; };
  SweepShape shape{.schemes = up_to(4), .steps = up_to(12), .starts = up_to(5)};
  shape.variables = up_to(64);
  for (std::size_t axes = up_to(4); axes > 1; --axes) shape.cell_axes.push_back(up_to(7));
  if (up_to(3) == 1) shape.starts = up_to(900);
  if (up_to(3) == 1 && shape.starts < 6) shape.steps = up_to(3000);
  return shape;
}

// A tile must be one chunk: it starts on the chunks' lattice, and its cells lie in that chunk in
// row-major order.
void expect_one_chunk(const Tiling& tiling, const Tile& tile) {
  const SweepShape& chunk = tiling.chunk();
  EXPECT_EQ(tile.steps.first % chunk.steps, 0);
  EXPECT_EQ(tile.starts.first % chunk.starts, 0);
  ASSERT_LE(tile.cells.count, chunk.cells());
  const auto corner = tiling.whole().unravel(tile.cells.first);
  const auto last = tiling.whole().unravel(tile.cells.first + tile.cells.count - 1);
  const auto within = chunk.unravel(tile.cells.count - 1);
  for (std::size_t axis = 0; axis < corner.size(); ++axis) {
    EXPECT_EQ(corner[axis] % chunk.cell_axes[axis], 0);
    EXPECT_EQ(last[axis], corner[axis] + within[axis]);
  }
}

TEST(Tiling, CoversEveryOrbitOnceWithWholeChunks) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    SCOPED_TRACE(trial);
    const SweepShape shape = random_shape(random);
    const Tiling tiling(shape);
    std::vector<std::uint8_t> visits(shape.orbits() / shape.schemes);
    for (std::size_t index = 0; index < tiling.count(); ++index) {
      const Tile tile = tiling.tile(index);
      expect_one_chunk(tiling, tile);
      for (std::size_t row = 0; row < tile.cells.count * tile.steps.count; ++row) {
        const std::size_t cell = tile.cells.first + row / tile.steps.count;
        const std::size_t step = tile.steps.first + row % tile.steps.count;
        const std::size_t first = (cell * shape.steps + step) * shape.starts + tile.starts.first;
        for (std::size_t i = 0; i < tile.starts.count; ++i) ++visits.at(first + i);
      }
    }
    EXPECT_EQ(std::ranges::count(visits, 1), visits.size());
  }
}

TEST(Tiling, KeepsTilesSmallWhicheverAxisIsHuge) {
  constexpr std::size_t huge = 100'000'000;
  for (const SweepShape& shape :
       {SweepShape{.cell_axes = {huge}}, SweepShape{.cell_axes = {10'000, 10'000}},
        SweepShape{.schemes = 3, .steps = huge}, SweepShape{.schemes = 3, .starts = huge}}) {
    EXPECT_LE(Tiling(shape).chunk().orbits(), 16384);
    EXPECT_GE(Tiling(shape).chunk().orbits(), 4096);
  }
}

TEST(Tiling, SplitsALargeCellAlongStartsBeforeSteps) {
  const Tiling tiling({.schemes = 3, .steps = 100, .starts = 5000});
  EXPECT_GT(tiling.tiles_per_cell(), 1);
  EXPECT_EQ(tiling.chunk().steps, 100);
}

TEST(Tiling, CutsASmallSweepForSeveralThreadsButKeepsItsCellsWhole) {
  const Tiling tiling({.schemes = 3, .cell_axes = {8}, .steps = 32, .starts = 4});
  EXPECT_EQ(tiling.count(), 8);
  EXPECT_EQ(tiling.tiles_per_cell(), 1);
}

}  // namespace
}  // namespace dyncheck
