#include "sweeps/study/text_file.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

namespace dyncheck {

std::string read_text_file(const std::string& path, const SourceLocation& asked_from) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 14> block{};
  // In blocks, since a pipe has no size.
  while (file && bytes.size() <= max_text_bytes) {
    file.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
  }
  if (bytes.size() > max_text_bytes) {
    throw InputError(asked_from, fmt::format("'{}' is larger than a study may be ({} MiB)", path,
                                             max_text_bytes >> 20));
  }
  if (!file.eof()) {
    throw InputError(asked_from, fmt::format("cannot read '{}': {}", path,
                                             std::generic_category().message(errno)));
  }
  return bytes;
}

std::string normalise_text(std::string_view bytes, const std::string& file) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    throw InputError({file}, "the file is in UTF-16; save it as UTF-8");
  }
  if (bytes.find('\0') != std::string_view::npos) {
    throw InputError({file}, "this is not a text file in UTF-8, which a study must be");
  }
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  while (bytes.starts_with(byte_order_mark)) bytes.remove_prefix(byte_order_mark.size());

  std::string text;
  text.reserve(bytes.size());
  char previous = 0;
  for (const char byte : bytes) {
    if (byte != '\n' || previous != '\r') text += byte == '\r' ? '\n' : byte;
    previous = byte;
  }
  return text;
}

}  // namespace dyncheck
