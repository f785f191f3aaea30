// The only file that sees toml++.

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <map>

#include "sweeps/study/entry.hpp"

namespace dyncheck {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

// Walks through a file character by character, and knows its line and column.
class FileCursor {
 public:
  explicit FileCursor(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool done() const { return rest_.empty(); }
  [[nodiscard]] bool at(std::string_view prefix) const { return rest_.starts_with(prefix); }
  [[nodiscard]] char peek() const { return done() ? '\0' : rest_.front(); }
  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] int column() const { return column_; }

  void advance(std::size_t characters = 1) {
    for (; characters > 0 && !done(); --characters) {
      column_ = at("\n") ? 1 : column_ + 1;
      line_ += at("\n") ? 1 : 0;
      rest_.remove_prefix(1);
      while (continues_character(peek())) rest_.remove_prefix(1);
    }
  }

  // At a string's opening quotes: steps over them, and returns them.
  std::string open_string() {
    const std::string triple(3, peek());
    std::string quotes = at(triple) ? triple : triple.substr(2);
    advance(quotes.size());
    return quotes;
  }

 private:
  std::string_view rest_;
  int line_ = 1;
  int column_ = 1;
};

using StringStarts = std::map<std::pair<int, int>, FileCursor>;

void skip_toml_string(FileCursor& cursor) {
  const std::string quotes = cursor.open_string();
  while (!cursor.done() && !cursor.at(quotes)) {
    cursor.advance(quotes[0] == '"' && cursor.at("\\") ? 2 : 1);
  }
  cursor.advance(quotes.size());
  // The text of a multi-line string may itself end in quotes.
  while (quotes.size() == 3 && cursor.peek() == quotes[0]) cursor.advance();
}

// Finds where each string starts, and refuses the deep nesting on which toml++ overflows the stack.
StringStarts survey_toml(std::string_view text, const std::string& file) {
  constexpr int max_depth = 32;
  StringStarts strings;
  int brackets = 0;
  int dots = 0;
  for (FileCursor cursor(text); !cursor.done();) {
    const char next = cursor.peek();
    if (next == '"' || next == '\'') {
      strings.emplace(std::pair{cursor.line(), cursor.column()}, cursor);
      skip_toml_string(cursor);
    } else if (next == '#') {
      while (!cursor.done() && !cursor.at("\n")) cursor.advance();
    } else {
      if (next == '[' || next == '{') ++brackets;
      if (next == ']' || next == '}') --brackets;
      if (next == ',' || next == '=' || next == '\n') dots = 0;
      if (next == '.') ++dots;
      if (std::max(brackets, dots) > max_depth) {
        throw InputError({file, cursor.line(), cursor.column()},
                         fmt::format("nested more than {} deep", max_depth));
      }
      cursor.advance();
    }
  }
  return strings;
}

// Steps over backslashes that end a line, and the white space that they swallow.
bool skip_line_joins(FileCursor& cursor) {
  bool skipped = false;
  while (cursor.at("\\\n") || cursor.at("\\ ") || cursor.at("\\\t")) {
    cursor.advance();
    while (cursor.at("\n") || cursor.at(" ") || cursor.at("\t")) cursor.advance();
    skipped = true;
  }
  return skipped;
}

std::size_t spelled_length(const FileCursor& cursor) {
  if (cursor.at("\\u")) return 6;
  if (cursor.at("\\U")) return 10;
  return cursor.at("\\") ? 2 : 1;
}

// Walks along a string's value and its spelling in the file, and ties them together after escapes.
SourceText locate_string(const std::string& value, FileCursor cursor, const std::string& file) {
  const std::string quotes = cursor.open_string();
  if (cursor.at("\n")) cursor.advance();
  if (quotes[0] == '"') skip_line_joins(cursor);
  SourceText text(value, {file, cursor.line(), cursor.column()});
  if (quotes[0] == '\'') return text;

  for (std::size_t offset = 0; offset < value.size();) {
    const std::size_t length = spelled_length(cursor);
    cursor.advance(length);
    ++offset;
    while (offset < value.size() && continues_character(value[offset])) ++offset;
    if (skip_line_joins(cursor) || length > 1) text.anchor(offset, cursor.line(), cursor.column());
  }
  return text;
}

class TomlConverter {
 public:
  TomlConverter(std::string file, StringStarts strings)
      : file_(std::move(file)), strings_(std::move(strings)) {}

  [[nodiscard]] SourceLocation place(const toml::source_region& region) const {
    return {file_, static_cast<int>(region.begin.line), static_cast<int>(region.begin.column)};
  }

  [[nodiscard]] Entry convert(const toml::node& node, const std::string& key,
                              const SourceLocation& key_where) const {
    Entry entry{Entry::Kind::date, key, key_where, place(node.source())};
    if (const auto* table = node.as_table()) {
      entry.kind = Entry::Kind::table;
      entry.value = members(*table);
    } else if (const auto* array = node.as_array()) {
      entry.kind = Entry::Kind::list;
      auto& items = entry.value.emplace<std::vector<Entry>>();
      items.reserve(array->size());
      for (const toml::node& item : *array) items.push_back(convert(item, key, key_where));
    } else if (const auto* string = node.as_string()) {
      entry.kind = Entry::Kind::text;
      const auto start = strings_.find({entry.where.line, entry.where.column});
      entry.value = start == strings_.end() ? SourceText(string->get(), entry.where)
                                            : locate_string(string->get(), start->second, file_);
    } else if (node.is_number()) {
      entry.kind = Entry::Kind::number;
      entry.value = node.is_integer() ? static_cast<double>(node.as_integer()->get())
                                      : node.as_floating_point()->get();
    } else if (node.is_boolean()) {
      entry.kind = Entry::Kind::boolean;
    }
    return entry;
  }

 private:
  [[nodiscard]] std::vector<Entry> members(const toml::table& table) const {
    std::vector<Entry> entries;
    for (const auto& [key, node] : table) {
      entries.push_back(convert(node, std::string(key.str()), place(key.source())));
    }
    std::ranges::sort(entries, {}, [](const Entry& entry) {
      return std::pair{entry.key_where.line, entry.key_where.column};
    });
    return entries;
  }

  std::string file_;
  StringStarts strings_;
};

}  // namespace

Entry parse_toml(std::string_view text, const std::string& file) {
  const TomlConverter converter(file, survey_toml(text, file));
  try {
    return converter.convert(toml::parse(text), file, {file});
  } catch (const toml::parse_error& error) {
    std::string problem(error.description());
    constexpr std::string_view preamble = "Error while parsing ";
    if (problem.starts_with(preamble)) problem.replace(0, preamble.size(), "invalid TOML ");
    if (problem.ends_with("utf-8 sequence")) problem = "this is not UTF-8; save the file as UTF-8";
    throw InputError(converter.place(error.source()), problem);
  }
}

}  // namespace dyncheck
