#include "engine/language/scope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "engine/expression/derivative.hpp"
#include "engine/expression/singularities.hpp"
#include "engine/language/builtins.hpp"

namespace dyncheck {
namespace {

void require_arguments(const Syntax& call, std::size_t count) {
  if (call.parts.size() == count) return;
  call.fail(fmt::format("'{}' takes {} argument{}, not {}", call.text, count, count == 1 ? "" : "s",
                        call.parts.size()));
}

// body(arguments), after as many derivatives as the call has primes.
Expr instantiate(const Syntax& call, Expr body, const Exprs& placeholders, const Exprs& arguments) {
  require_arguments(call, placeholders.size());
  if (call.primes > 0 && placeholders.size() != 1) {
    call.fail("a prime needs a function of one argument; use diff(expression, name)");
  }
  for (int i = 0; i < call.primes; ++i) body = derivative(body, placeholders.front());
  return substitute(body, placeholders, arguments);
}

Expr call_builtin(const Syntax& call, Op op, const Exprs& arguments) {
  Graph& graph = arguments.front().graph();
  if (arity(op) == 2 && arguments.size() > 2 && call.primes == 0) {  // min(a, b, c)
    Expr result = arguments.front();
    for (const Expr argument : ExprSpan(arguments).subspan(1)) result = apply(op, result, argument);
    return result;
  }
  const Exprs placeholders = graph.fresh_symbols(arity(op));
  return instantiate(call, graph.apply(op, placeholders), placeholders, arguments);
}

}  // namespace

bool is_definition(const Equation& equation) {
  const Syntax& left = equation.left;
  return left.is_plain_name() || (left.kind == Syntax::Kind::call && left.primes == 0 &&
                                  std::ranges::all_of(left.parts, &Syntax::is_plain_name));
}

void Scope::add(const std::string& name, Entry entry, const SourceLocation& where) {
  if (std::ranges::find(reserved_names(), name) != reserved_names().end()) {
    throw InputError(where, fmt::format("'{}' is built in; choose another name", name));
  }
  if (!entries_.emplace(name, std::move(entry)).second) {
    throw InputError(where, fmt::format("'{}' is defined twice", name));
  }
}

void Scope::add_symbol(const std::string& name, Expr symbol, const SourceLocation& where) {
  add(name, {.value = symbol}, where);
}

void Scope::add_definition(Equation definition) {
  const Syntax left = definition.left;
  add(left.text, {std::move(definition), graph_->fresh_symbols(left.parts.size())}, left.where());
}

void Scope::add_step() {
  const Entry step{.value = graph_->symbol(Role::step)};
  if (!knows("h")) entries_.emplace("h", step);
  entries_.emplace("dt", step);
}

Scope* Scope::owner_of(const std::string& name) {
  if (entries_.contains(name)) return this;
  return outer_ ? outer_->owner_of(name) : nullptr;
}

bool Scope::is_variable(const std::string& name) {
  Scope* const owner = owner_of(name);
  if (owner == nullptr) return false;
  const Entry& entry = owner->entries_.at(name);
  return !entry.definition && entry.value && entry.value->node().role == Role::state;
}

const Scope::Entry* Scope::resolve(const std::string& name, const Syntax& use) {
  Scope* const owner = owner_of(name);
  if (owner != this) return owner != nullptr ? owner->resolve(name, use) : nullptr;
  Entry& entry = entries_.at(name);
  if (entry.value || !entry.definition) return &entry;

  if (const auto first = std::ranges::find(expanding_, name); first != expanding_.end()) {
    use.fail(fmt::format("cyclic definition: {} -> {}", fmt::join(first, expanding_.end(), " -> "),
                         name));
  }
  Arguments arguments;
  for (const Syntax& argument : entry.definition->left.parts) {
    if (!arguments.emplace(argument.text, entry.placeholders[arguments.size()]).second) {
      argument.fail(fmt::format("the argument '{}' is named twice", argument.text));
    }
  }
  expanding_.push_back(name);
  entry.value = remove_singularities(convert(entry.definition->right, arguments));
  expanding_.pop_back();
  return &entry;
}

void Scope::check_definitions() {
  for (const auto& [name, entry] : entries_) {
    if (entry.definition) resolve(name, entry.definition->left);
  }
}

void Scope::fail_unknown(const Syntax& use, const Arguments& arguments) const {
  if (use.text == "t") {
    use.fail("unknown name 't': models are autonomous, so time cannot appear in the equations");
  }
  std::vector<std::string> known;
  for (const auto& argument : arguments) known.push_back(argument.first);
  for (const Scope* scope = this; scope != nullptr; scope = scope->outer_.get()) {
    for (const auto& entry : scope->entries_) known.push_back(entry.first);
  }
  known.insert(known.end(), reserved_names().begin(), reserved_names().end());
  std::string hint = did_you_mean(use.text, known);
  if (hint.empty()) {
    hint = use.kind == Syntax::Kind::call ? "; it has no definition"
                                          : "; it has no equation, and is not among the parameters";
  }
  use.fail(fmt::format("unknown name '{}'{}", use.text, hint));
}

Expr Scope::expression(const Syntax& syntax) { return remove_singularities(convert(syntax, {})); }

Expr Scope::convert(const Syntax& syntax, const Arguments& arguments) {
  constexpr int deepest = 10 * max_nesting;
  if (++depth_ > deepest) syntax.fail(fmt::format("definitions nest more than {} deep", deepest));
  const Expr result = [&] {
    switch (syntax.kind) {
      case Syntax::Kind::number:
        return number_from(*graph_, syntax);
      case Syntax::Kind::name:
        return convert_name(syntax, arguments);
      case Syntax::Kind::call:
        return convert_call(syntax, arguments);
      case Syntax::Kind::negation:
        return -convert(syntax.parts.front(), arguments);
      case Syntax::Kind::chain:
        return convert_chain(syntax, arguments);
      default:
        syntax.fail(fmt::format(
            "'{}' makes a condition, but a number is needed here; is a ')' missing?", syntax.text));
    }
  }();
  --depth_;
  return result;
}

Expr Scope::convert_chain(const Syntax& chain, const Arguments& arguments) {
  constexpr std::string_view signs = "+-*/^";
  constexpr std::array operations{Op::add, Op::sub, Op::mul, Op::div, Op::pow};
  Expr result = convert(chain.parts.front(), arguments);
  for (std::size_t i = 1; i < chain.parts.size(); ++i) {
    result = apply(operations.at(signs.find(chain.signs[i - 1])), result,
                   convert(chain.parts[i], arguments));
  }
  return result;
}

Expr Scope::convert_name(const Syntax& name, const Arguments& arguments) {
  if (!name.member.empty()) {
    if (members_) return members_(name);
    name.fail(fmt::format("'{}.{}' has a meaning only in a claim", name.text, name.member));
  }
  if (const auto argument = arguments.find(name.text); argument != arguments.end()) {
    if (name.is_plain_name()) return argument->second;
    name.fail(fmt::format("'{}' is an argument here, so it takes no index or prime", name.text));
  }
  if (name.text == "pi") return graph_->rounded_constant(std::numbers::pi, "pi");

  const Entry* entry = resolve(name.text, name);
  if (entry == nullptr && (name.text.ends_with("_n") || name.text.ends_with("_k"))) {
    const std::string variable = name.text.substr(0, name.text.size() - 2);
    if (is_variable(variable)) entry = resolve(variable, name);
  }
  if (builtin_function(name.text) || (entry != nullptr && !entry->placeholders.empty())) {
    name.fail(fmt::format("'{0}' is a function; write {0}(...)", name.text));
  }
  if (entry == nullptr || !entry->value) fail_unknown(name, arguments);
  return decorate(*entry->value, name);
}

// Applies a prime or an index to a variable, or to a quantity made of variables.
Expr Scope::decorate(Expr value, const Syntax& name) {
  if (name.is_plain_name()) return value;
  if (!depends_on(value, Role::state) && !depends_on(value, Role::next)) {
    name.fail(fmt::format("'{}' is not a variable, so it takes no index or prime", name.text));
  }
  if (name.index == TimeIndex::next) {
    if (next_state_.empty()) {
      name.fail(fmt::format("{}[n+1] needs a scheme, and has no meaning here", name.text));
    }
    return substitute(value, graph_->symbols(Role::state, next_state_.size()), next_state_);
  }
  for (int i = 0; i < name.primes; ++i) {
    if (rates_.empty()) name.fail(fmt::format("{}' has no meaning here", name.text));
    const Exprs state = graph_->symbols(Role::state, rates_.size());
    value = directional_derivative({&value, 1}, state, rates_).front();
  }
  return value;
}

Expr Scope::convert_call(const Syntax& call, const Arguments& arguments) {
  Exprs values;
  for (const Syntax& part : call.parts) values.push_back(convert(part, arguments));
  if (const auto op = builtin_function(call.text)) return call_builtin(call, *op, values);

  const Entry* const entry = resolve(call.text, call);
  if (entry != nullptr && entry->value && !entry->placeholders.empty()) {
    return instantiate(call, *entry->value, entry->placeholders, values);
  }
  if (entry != nullptr || arguments.contains(call.text)) {
    call.fail(fmt::format("'{0}' is not a function; for a product, write {0}*(...)", call.text));
  }
  if (call.text != "diff") fail_unknown(call, arguments);
  require_arguments(call, 2);
  if (values[1].op() != Op::symbol) {
    call.parts[1].fail("diff needs a variable, a parameter or an argument here");
  }
  return derivative(remove_singularities(values[0]), values[1]);
}

}  // namespace dyncheck
