#include <rapidcheck.h>
#include <sched.h>

#include <filesystem>
#include <future>

#include "base/bytes.h"
#include "base/error.h"
#include "base/files.h"
#include "base/parallel.h"
#include "base/suggest.h"
#include "base/text.h"
#include "support/catch.h"

namespace rftrack {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;
using Fields = std::vector<std::string>;
using Lines = std::vector<std::pair<uint64_t, std::string>>;

struct ScratchFolder {
  ScratchFolder() : path(fs::temp_directory_path() / "rftrack-XXXXXX") { REQUIRE(mkdtemp(path.data())); }
  ~ScratchFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  std::string path;
};

Lines lines_of(std::string_view bytes, size_t chunk_bytes) {
  Lines lines;
  const LineHandler keep = [&](std::string_view line, uint64_t number) { lines.emplace_back(number, line); };
  LineSplitter splitter;
  for (size_t at = 0; at < bytes.size(); at += chunk_bytes)
    splitter.feed(bytes.substr(at, chunk_bytes), keep);
  splitter.finish(keep);
  return lines;
}

TEST_CASE("text in any Unicode encoding becomes UTF-8") {
  CHECK(decode_text("\xEF\xBB\xBFx\r\ny\rz") == "x\ny\nz");
  CHECK(decode_text("\xFF\xFEx\0\xE4\0\r\0\n\0\x3D\xD8\x00\xDE"s) == "xä\n😀");
  CHECK(decode_text("\xFE\xFF\0x\xD8\x3D\0y"s) == "x�y");
  CHECK(decode_text("x\0y\0"s) == "xy");
  CHECK(decode_text("\xFF\xFE\0\0\xAC\x20\0\0"s) == "€");
  CHECK(decode_text("x") == "x");
}

TEST_CASE("lines keep their numbers, and blank ones are left out") {
  CHECK(lines_of("a\r\n \r\n\xEF\xBB\xBF"
                 "b\nc\x1A",
                 100) == Lines{{1, "a"}, {3, "b"}, {4, "c"}});
  const Lines overlong = lines_of(std::string(3 << 20, '1') + "\nnext", 1 << 16);
  REQUIRE(overlong.size() == 2);
  CHECK(overlong[0].second.size() == LineSplitter::kMaxLineBytes);
  CHECK(overlong[0].second.back() == '\0');
}

TEST_CASE("lines do not depend on how the bytes are split") {
  REQUIRE(rc::check([] {
    const auto bytes = *rc::gen::container<std::string>(rc::gen::elementOf("\xFF\xFE\xD8\xDC\r\n\0 ab"s));
    RC_ASSERT(lines_of(bytes, *rc::gen::inRange(1, 6)) == lines_of(bytes, 1 << 20));
  }));
}

TEST_CASE("fields are split at whatever separates them") {
  for (const char* line : {"t,\"a b\",1", "t;a b; 1", "t\ta b\t1", " t  \"a b\"   1", "t,\ta b,\t1"}) {
    CHECK(split_fields(line, detect_separator(line)) == Fields{"t", "a b", "1"});
  }
  CHECK(split_fields("\"a,\"\"b\"\"\",,", ',') == Fields{"a,\"b\"", "", ""});
  CHECK(detect_separator("1,5;2,5") == ';');
}

TEST_CASE("only finite numbers are numbers") {
  CHECK(parse_number(" +1.5e1\xC2\xA0") == 15);
  CHECK(parse_number("−2") == -2);
  CHECK(parse_number("1,5", true) == 1.5);
  for (const char* text : {"", "1,5", "nan", "inf", "1e999", "1 m", "+-1", "0x10"})
    CHECK(!parse_number(text));
}

TEST_CASE("quoted text is safe to print") {
  CHECK(quote_text("kök\x1B[2J\xFF") == "'kök?[2J?'");
  CHECK(quote_text(std::string(500, 'a')) == "'" + std::string(60, 'a') + "...'");
  CHECK(is_utf8("kök😀"));
  for (const char* text : {"k\xF6k", "\xC0\x80", "\xED\xA0\x80", "\xE2\x82"}) CHECK(!is_utf8(text));
}

TEST_CASE("a slip gets a suggestion, and anything else the list") {
  const std::vector<std::string_view> keys = {"nodes", "zones", "rate_hz"};
  CHECK(suggest("ndoes", keys) == "did you mean 'nodes'?");
  CHECK(suggest("Zone", keys) == "did you mean 'zones'?");
  CHECK(suggest("rate", keys) == "did you mean 'rate_hz'?");
  CHECK(suggest("colour", keys) == "use one of: nodes, zones, rate_hz");
}

TEST_CASE("numbers are stored little-endian, and reading stops at the end") {
  ByteWriter writer;
  writer.put<uint16_t>(0x0102);
  writer.put_string("ab");
  writer.put_array<float>(std::vector{1.0F});
  CHECK(writer.bytes() == "\x02\x01\x02\0\0\0ab\0\0\x80\x3F"s);
  ByteReader reader(writer.bytes());
  CHECK(reader.get<uint16_t>() == 0x0102);
  CHECK(reader.get_string() == "ab");
  CHECK_THROWS_AS(reader.get_array<float>(SIZE_MAX / 2), Error);
  CHECK(reader.get_array<float>(1) == std::vector{1.0F});
  CHECK_THROWS_AS(reader.get<uint8_t>(), Error);
  CHECK(crc32_of("6789", crc32_of("12345")) == 0xCBF43926);
}

TEST_CASE("a file is replaced whole or not at all") {
  const ScratchFolder folder;
  const std::string path = folder.path + "/file", link = folder.path + "/link";
  write_atomically(path, "old", 0600);
  {
    OutputFile abandoned(path);
    abandoned.write(std::string(200'000, 'x'));
  }
  CHECK(read_file(path, 3) == "old");

  fs::create_symlink("file", link);
  write_atomically(link, "new");
  CHECK(read_file(path, 3) == "new");
  CHECK(fs::status(path).permissions() == (fs::perms::owner_read | fs::perms::owner_write));
  CHECK(std::distance(fs::directory_iterator(folder.path), {}) == 2);

  CHECK_THROWS_AS(write_new_file(path, "other"), Error);
  CHECK_THROWS_AS(read_file(path, 2), Error);
  CHECK(read_file(path, 3) == "new");
}

TEST_CASE("a file error names the cause and what to do") {
  CHECK_THROWS_WITH(
      write_atomically("/dev/full", "x"),
      "cannot write /dev/full: No space left on device; free some space or choose another disk");
  CHECK_THROWS_WITH(read_file("/", 1 << 20), "cannot read /: Is a directory; name a file, not a folder");
  CHECK_THROWS_AS(read_file("/dev/zero", 1000), Error);
}

TEST_CASE("a thread that steps back takes no other thread with it") {
  const auto policy = [] { return sched_getscheduler(0); };
  const int before = policy();
  const auto step_back = [&] {
    run_only_when_idle();
    return policy();
  };
  CHECK(std::async(std::launch::async, step_back).get() == SCHED_IDLE);
  CHECK(policy() == before);
}

}  // namespace
}  // namespace rftrack
