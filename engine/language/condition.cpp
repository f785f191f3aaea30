#include "engine/language/condition.hpp"

#include "engine/language/scope.hpp"

namespace dyncheck {
namespace {

// a < b <= c means a < b and b <= c.
Condition read_comparison(Scope& scope, const Syntax& syntax) {
  Condition whole{.where = syntax.where()};
  for (std::size_t i = 0; i < syntax.signs.size(); ++i) {
    const std::string& sign = syntax.signs[i];
    Condition link{.kind = sign.size() == 2 ? Condition::Kind::less_equal : Condition::Kind::less,
                   .left = scope.expression(syntax.parts[i]),
                   .right = scope.expression(syntax.parts[i + 1]),
                   .where = syntax.parts[i].where()};
    if (sign == "=") link.kind = Condition::Kind::equal;
    if (sign.starts_with('>')) std::swap(link.left, link.right);
    whole.parts.push_back(std::move(link));
  }
  if (whole.parts.size() == 1) return std::move(whole.parts.front());
  return whole;
}

}  // namespace

Condition read_condition(Scope& scope, const Syntax& syntax,
                         const PredicateReader& read_predicate) {
  if (syntax.kind == Syntax::Kind::comparison) return read_comparison(scope, syntax);
  if (syntax.kind == Syntax::Kind::chain && syntax.signs.empty()) {  // (stable(P))
    return read_condition(scope, syntax.parts.front(), read_predicate);
  }
  if (syntax.kind != Syntax::Kind::logic) return read_predicate(syntax);
  Condition whole{.where = syntax.where()};
  if (syntax.text == "or") whole.kind = Condition::Kind::any;
  if (syntax.text == "not") whole.kind = Condition::Kind::negation;
  for (const Syntax& part : syntax.parts) {
    whole.parts.push_back(read_condition(scope, part, read_predicate));
  }
  return whole;
}

Condition parse_state_condition(const Model& model, const SourceText& text) {
  return read_condition(*model.scope, parse_formula(text), [](const Syntax& syntax) -> Condition {
    syntax.fail("expected a comparison, such as x > 0");
  });
}

}  // namespace dyncheck
