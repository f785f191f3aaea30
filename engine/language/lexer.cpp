#include "engine/language/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace dyncheck {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

class Lexer {
 public:
  explicit Lexer(const SourceText& source) : source_(source), text_(source.text()) {}

  std::vector<Token> run() {
    while (at_ < text_.size()) read_one();
    if (!open_brackets_.empty()) {
      fail(open_brackets_.back(),
           fmt::format("unbalanced brackets: this '{}' is never closed", innermost_bracket()));
    }
    end_line();
    return std::move(tokens_);
  }

 private:
  [[noreturn]] void fail(std::size_t offset, std::string_view problem) const {
    throw InputError(source_.locate(offset), problem);
  }

  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  [[nodiscard]] char innermost_bracket() const { return text_[open_brackets_.back()]; }

  void read_one() {
    const char c = peek();
    if (c == '#') {
      at_ = std::min(text_.find('\n', at_), text_.size());
    } else if (c == '\n' || c == ';') {
      if (c == ';' || !line_continues()) end_line();
      ++at_;
    } else if (c == ' ' || c == '\t' || c == '\r') {
      ++at_;
    } else if (is_digit(c) || (c == '.' && is_digit(peek(1)))) {
      read_number();
    } else if (is_letter(c)) {
      const std::size_t start = at_;
      while (is_letter(peek()) || is_digit(peek())) ++at_;
      add(Token::Kind::name, start);
    } else {
      read_sign();
    }
  }

  void add(Token::Kind kind, std::size_t start) {
    tokens_.push_back({kind, std::string(text_.substr(start, at_ - start)), start});
  }

  void end_line() {
    if (!tokens_.empty() && tokens_.back().kind != Token::Kind::end_of_line) {
      tokens_.push_back({Token::Kind::end_of_line, "", at_});
    }
  }

  [[nodiscard]] bool line_continues() const {
    if (!open_brackets_.empty()) return true;
    if (tokens_.empty()) return false;
    const Token& last = tokens_.back();
    if (last.kind == Token::Kind::name) return last.is("and") || last.is("or") || last.is("not");
    return last.kind == Token::Kind::sign && last.text.find_first_of(")]}'") == std::string::npos;
  }

  void read_number() {
    const std::size_t start = at_;
    const auto skip_digits = [this] {
      while (is_digit(peek())) ++at_;
    };
    skip_digits();
    if (peek() == '.') ++at_;
    skip_digits();
    const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if ((peek() == 'e' || peek() == 'E') && is_digit(peek(1 + sign))) {
      at_ += 1 + sign;
      skip_digits();
    }
    add(Token::Kind::number, start);
  }

  void read_sign() {
    using Spelling = std::pair<std::string_view, std::string_view>;
    constexpr std::array<Spelling, 4> pairs{{{"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "="}}};
    for (const auto& [written, plain] : pairs) {
      if (text_.substr(at_).starts_with(written)) {
        tokens_.push_back({Token::Kind::sign, std::string(plain), at_});
        at_ += written.size();
        return;
      }
    }
    const std::size_t start = at_++;
    if (std::string_view("+-*/^=<>,.'()[]{}").find(text_[start]) == std::string_view::npos) {
      while ((static_cast<unsigned char>(peek()) & 0xC0U) == 0x80U) ++at_;
      fail(start, fmt::format("unexpected character '{}'", text_.substr(start, at_ - start)));
    }
    match_bracket(start);
    add(Token::Kind::sign, start);
  }

  void match_bracket(std::size_t offset) {
    constexpr std::string_view opening = "([{";
    constexpr std::string_view closing = ")]}";
    const char c = text_[offset];
    if (opening.find(c) != std::string_view::npos) open_brackets_.push_back(offset);
    const std::size_t kind = closing.find(c);
    if (kind == std::string_view::npos) return;
    if (open_brackets_.empty())
      fail(offset, fmt::format("unbalanced brackets: this '{}' closes nothing", c));
    if (innermost_bracket() != opening[kind]) {
      fail(open_brackets_.back(),
           fmt::format("unbalanced brackets: this '{}' is closed by '{}'", innermost_bracket(), c));
    }
    open_brackets_.pop_back();
  }

  const SourceText& source_;
  std::string_view text_;
  std::size_t at_ = 0;
  std::vector<Token> tokens_;
  std::vector<std::size_t> open_brackets_;
};

}  // namespace

std::vector<Token> tokenize(const SourceText& source) { return Lexer(source).run(); }

}  // namespace dyncheck
