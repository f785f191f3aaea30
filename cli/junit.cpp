#include "cli/junit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

namespace dyncheck {
namespace {

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("<>&\"\n\t").find(c) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped +=
          static_cast<unsigned char>(c) < 0x20 ? ' ' : c;  // XML 1.0 has no control characters.
    }
  }
  return escaped;
}

}  // namespace

void write_junit(const std::filesystem::path& file, const std::string& suite,
                 std::span<const JunitCase> cases) {
  const auto failures =
      std::ranges::count_if(cases, [](const JunitCase& one) { return !one.failure.empty(); });
  std::ofstream out(file, std::ios::binary);
  out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
      << fmt::format("  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"0\">\n",
                     xml_text(suite), cases.size(), failures);
  for (const JunitCase& one : cases) {
    out << fmt::format("    <testcase classname=\"{}\" name=\"{}\">\n", xml_text(suite),
                       xml_text(one.name));
    if (!one.failure.empty())
      out << fmt::format("      <failure message=\"{}\"/>\n", xml_text(one.failure));
    out << fmt::format("      <system-out>{}</system-out>\n    </testcase>\n",
                       xml_text(one.details));
  }
  out << "  </testsuite>\n</testsuites>\n";
  if (!out.flush()) throw std::runtime_error(fmt::format("cannot write {}", file.string()));
}

}  // namespace dyncheck
