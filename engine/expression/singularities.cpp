#include "engine/expression/singularities.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "engine/expression/derivative.hpp"
#include "engine/expression/divided_difference.hpp"

namespace dyncheck {
namespace {

struct Factors {
  Exprs above;
  Exprs below;
};

void collect_factors(Expr e, Exprs& same_side, Exprs& other_side, int& budget) {
  const Op op = --budget > 0 ? e.op() : Op::symbol;
  const Expr a = e.argument(0);
  const Expr b = e.argument(1);
  const auto is_small_power = [&] { return b.is(2) || b.is(3) || b.is(4) || b.is(-1) || b.is(-2); };
  if (op == Op::mul) {
    collect_factors(a, same_side, other_side, budget);
    collect_factors(b, same_side, other_side, budget);
  } else if (op == Op::div) {
    collect_factors(a, same_side, other_side, budget);
    collect_factors(b, other_side, same_side, budget);  // NOLINT(*-suspicious-call-argument)
  } else if (op == Op::neg) {
    same_side.push_back(e.graph().constant(-1));
    collect_factors(a, same_side, other_side, budget);
  } else if (op == Op::pow && is_small_power()) {
    const int power = static_cast<int>(b.node().value);
    for (int i = 0; i < std::abs(power); ++i) {
      collect_factors(a, power > 0 ? same_side : other_side, power > 0 ? other_side : same_side,
                      budget);
    }
  } else {
    same_side.push_back(e);
  }
}

// The roots of the largest subexpressions that are linear in `symbol`.
Exprs linear_roots(Expr f, Expr symbol) {
  const Expr zero = f.graph().constant(0);
  Exprs linear_parts;
  // The image of a node is its degree in the symbol: 0, 1, or 2 for anything else.
  const auto degree_rule = [&](Expr e, ExprSpan arguments) {
    double degree = e == symbol ? 1 : 0;
    for (const Expr argument : arguments) {
      const double part = argument.node().value;
      degree = e.op() == Op::mul ? degree + part : std::max(degree, part);
    }
    const bool keeps_degree = e == symbol || e.op() == Op::add || e.op() == Op::sub ||
                              e.op() == Op::neg || e.op() == Op::mul ||
                              (e.op() == Op::div && arguments[1].is(0));
    if (degree > 1 || (degree == 1 && !keeps_degree)) {
      degree = 2;
      for (std::size_t i = 0; i < arguments.size(); ++i) {
        if (arguments[i].is(1)) linear_parts.push_back(e.argument(static_cast<int>(i)));
      }
    }
    return e.graph().constant(degree);
  };
  if (rewrite({&f, 1}, degree_rule).front().is(1)) linear_parts.push_back(f);

  Exprs roots;
  for (const Expr part : linear_parts) {
    const Expr offset = substitute(part, {&symbol, 1}, {&zero, 1}, Zeros::drop);
    roots.push_back(-offset / derivative(part, symbol));
  }
  return roots;
}

class SingularityRemover {
 public:
  Expr cancel(Expr product) {
    Factors factors;
    int budget = 64;  // Keeps the pass linear in the size of the expression.
    collect_factors(product, factors.above, factors.below, budget);
    constexpr int highest_order = 6;
    bool changed = false;
    for (Expr& below : factors.below) {
      for (Expr& above : factors.above) {
        for (int i = 0; i < highest_order && cancel_one_zero(above, below); ++i) changed = true;
      }
    }
    if (!changed) return product;
    const auto multiply = [&](const Exprs& all) {
      Expr result = product.graph().constant(1);
      for (const Expr factor : all) result = apply(Op::mul, result, factor);
      return result;
    };
    return apply(Op::div, multiply(factors.above), multiply(factors.below));
  }

 private:
  bool cancel_one_zero(Expr& above, Expr& below) {
    if (above.op() == Op::constant || below.op() == Op::constant) return false;
    if (above == below) {
      above = below = above.graph().constant(1);
      return true;
    }
    if (coprime_.contains({above.id(), below.id()})) return false;
    const Exprs shared = symbols_in(above);
    for (const Expr symbol : symbols_in(below)) {
      if (std::ranges::find(shared, symbol) == shared.end()) continue;
      for (const Expr point : zeros_of(below, symbol)) {
        if (!vanishes_at(above, symbol, point)) continue;
        const auto new_above = divided_difference(above, symbol, point);
        const auto new_below = divided_difference(below, symbol, point);
        if (!new_above || !new_below) continue;
        above = *new_above;
        below = *new_below;
        return true;
      }
    }
    coprime_.insert({above.id(), below.id()});
    return false;
  }

  const Exprs& zeros_of(Expr f, Expr symbol) {
    const auto [entry, added] = zeros_.try_emplace({f.id(), symbol.id()});
    if (added) {
      // 1 is the zero of log(x) and of x^k - 1.
      const Exprs candidates = concatenate(
          {std::array{f.graph().constant(0), f.graph().constant(1)}, linear_roots(f, symbol)});
      std::ranges::copy_if(candidates, std::back_inserter(entry->second),
                           [&](Expr point) { return vanishes_at(f, symbol, point); });
    }
    return entry->second;
  }

  using IdPair = std::pair<std::uint32_t, std::uint32_t>;
  std::map<IdPair, Exprs> zeros_;
  std::set<IdPair> coprime_;
};

}  // namespace

Expr remove_singularities(Expr root) {
  SingularityRemover remover;
  const auto rule = [&remover](Expr e, ExprSpan arguments) {
    const Expr rebuilt = rebuild(e, arguments);
    return e.op() == Op::mul || e.op() == Op::div ? remover.cancel(rebuilt) : rebuilt;
  };
  return rewrite({&root, 1}, rule).front();
}

}  // namespace dyncheck
