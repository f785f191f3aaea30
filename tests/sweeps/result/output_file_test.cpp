#include "sweeps/result/output_file.hpp"

#include <gtest/gtest.h>

#include <fstream>
#include <string>

#include "engine/source.hpp"

namespace dyncheck {
namespace {

class OutputFileTest : public testing::Test {
 protected:
  void SetUp() override {
    std::string pattern = testing::TempDir() + "output-file-XXXXXX";
    ASSERT_NE(mkdtemp(pattern.data()), nullptr);
    folder = pattern;
    target = folder / "result.h5";
  }
  void TearDown() override { std::filesystem::remove_all(folder); }

  static void put(const std::filesystem::path& path, const char* word) {
    std::ofstream(path) << word;
  }
  static std::string word_in(const std::filesystem::path& path) {
    std::string word;
    std::ifstream(path) >> word;
    return word;
  }

  std::filesystem::path folder;
  std::filesystem::path target;
};

TEST_F(OutputFileTest, AnAbandonedRunLeavesTheOldResultAndNothingElse) {
  put(target, "old");
  put(OutputFile(target, true).draft(), "half");
  EXPECT_EQ(word_in(target), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder), {}), 1);
}

TEST_F(OutputFileTest, TheSlowerOfTwoRunsNeitherOverwritesNorIsLost) {
  std::filesystem::path kept;
  {
    OutputFile fast(target, false);
    OutputFile slow(target, false);
    put(fast.draft(), "fast");
    put(slow.draft(), "slow");
    fast.commit();
    EXPECT_THROW(slow.commit(), InputError);
    kept = slow.draft();
  }
  EXPECT_EQ(word_in(target), "fast");
  EXPECT_EQ(word_in(kept), "slow");
}

TEST_F(OutputFileTest, WritesThroughALink) {
  put(target, "old");
  std::filesystem::create_symlink(target, folder / "link.h5");
  OutputFile output(folder / "link.h5", true);
  put(output.draft(), "new");
  output.commit();
  EXPECT_EQ(word_in(target), "new");
}

}  // namespace
}  // namespace dyncheck
