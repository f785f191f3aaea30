#include "sweeps/result/stored_study.hpp"

#include <fmt/core.h>
#include <hdf5.h>

#include <filesystem>
#include <fstream>
#include <memory>

#include "engine/source.hpp"
#include "sweeps/result/fields.hpp"

namespace dyncheck {
namespace {

bool starts_as_hdf5(const std::string& path) {
  constexpr std::string_view signature = "\x89HDF";
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;  // A pipe can be read once.
  std::string start(signature.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == signature;
}

// False unless the file has one value of this name that converts to `type`.
bool read_root_attribute(const hdf5::Handle& file, const char* name, hid_t type, void* value) {
  const hid_t id = H5Aopen(file.id(), name, H5P_DEFAULT);
  if (id < 0) return false;
  const hdf5::Handle attribute(id, H5Aclose);
  const hdf5::Handle space(H5Aget_space(id), H5Sclose);
  return H5Sget_simple_extent_npoints(space.id()) == 1 && H5Aread(id, type, value) >= 0;
}

std::optional<std::string> read_root_text(const hdf5::Handle& file, const char* name) {
  const hdf5::Handle type(H5Tcopy(H5T_C_S1), H5Tclose);
  H5Tset_size(type.id(), H5T_VARIABLE);
  H5Tset_cset(type.id(), H5T_CSET_UTF8);
  char* text = nullptr;
  if (!read_root_attribute(file, name, type.id(), &text) || text == nullptr) return std::nullopt;
  const std::unique_ptr<char, decltype(&H5free_memory)> owner(text, H5free_memory);
  return text;
}

}  // namespace

std::optional<StoredResult> read_stored_result(const std::string& path) {
  if (!starts_as_hdf5(path)) return std::nullopt;
  hdf5::prepare_library();
  const hid_t id = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  if (id < 0) throw InputError({path}, "is damaged, cut short or still being written");
  const hdf5::Handle file(id, H5Fclose);

  std::int32_t version = 0;
  const bool has_version = read_root_attribute(file, "format_version", H5T_NATIVE_INT32, &version);
  if (has_version && version > result_format_version) {
    throw InputError({path}, fmt::format("has format version {}, and this dyncheck reads version "
                                         "{}; use a newer dyncheck",
                                         version, result_format_version));
  }
  const auto study = read_root_text(file, "study");
  if (!has_version || !study) {
    throw InputError({path}, "is an HDF5 file, but not a dyncheck result: it holds no study");
  }
  std::int32_t complete = 0;
  read_root_attribute(file, "complete", H5T_NATIVE_INT32, &complete);
  return StoredResult{*study, complete == 1};
}

std::optional<std::string> read_stored_study(const std::string& path) {
  const auto stored = read_stored_result(path);
  if (!stored) return std::nullopt;
  return stored->study;
}

}  // namespace dyncheck
