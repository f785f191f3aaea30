#pragma once

// Runs the orbits of one tile.

#include <vector>

#include "sweeps/run/plan.hpp"

namespace dyncheck {

struct CellPrediction : Prediction {
  bool by_claim = false;  // If not, the equilibrium is the only stable one.
};

struct SolvedTile {
  Tile tile;
  std::vector<double> steps;      // The tile's step sizes.
  std::vector<Setting> settings;  // One per cell, with the tile's starts.
  std::vector<CellPrediction>
      predictions;           // One per cell; none unless the tile has the first step.
  bool nonnegative = false;  // The domain.
  // One per scheme. Its trials go cell by cell, then step by step, and have a spectral radius for
  // each of the setting's equilibria, those that the schemes' orbits found included.
  std::vector<TrialResults> results;
};

[[nodiscard]] SolvedTile solve_tile(const SweepPlan& plan, const Tile& tile);

}  // namespace dyncheck
