#include "tests/support/tshark.h"

#include <array>
#include <cstdint>
#include <map>
#include <sstream>
#include <utility>

#include "absl/strings/str_replace.h"
#include "gtest/gtest.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

void AppendWords(std::string& bytes, std::initializer_list<uint32_t> words) {
  for (const uint32_t word : words) {
    for (int shift = 0; shift < 32; shift += 8) bytes.push_back(static_cast<char>(word >> shift));
  }
}

std::string Pcap(const std::vector<std::string>& messages) {
  constexpr uint32_t kUserLinkType = 147;
  std::string pcap;
  AppendWords(pcap, {0xA1B2C3D4, 0x00040002, 0, 0, 65535, kUserLinkType});
  for (const std::string& message : messages) {
    const auto size = static_cast<uint32_t>(message.size());
    AppendWords(pcap, {0, 0, size, size});
    pcap += message;
  }
  return pcap;
}

std::string Attribute(const std::string& line, const std::string& name) {
  const size_t found = line.find(" " + name + "=\"");
  if (found == std::string::npos) return "";
  const size_t start = found + name.size() + 3;
  return line.substr(start, line.find('"', start) - start);
}

// As in "GPRS Timer: 5 min".
int Seconds(const std::string& words) {
  if (words.find("deactivated") != std::string::npos) return -1;
  int count = 0;
  std::string unit;
  std::istringstream(words.substr(words.find(':') + 1)) >> count >> unit;
  const std::map<std::string, int> units = {
      {"sec", 1}, {"min", 60}, {"hr", 3600}, {"hour", 3600}, {"hours", 3600}};
  EXPECT_TRUE(units.contains(unit)) << words;
  return units.contains(unit) ? count * units.at(unit) : 0;
}

using Field = std::pair<const char*, std::optional<int> Dissection::*>;
constexpr auto kFields = std::to_array<Field>({
    {"nas_eps.nas_msg_esm_type", &Dissection::esm_type},
    {"nas_eps.esm.proc_trans_id", &Dissection::pti},
    {"nas_eps.esm.cause", &Dissection::esm_cause},
    {"nas_eps.esm.ratc", &Dissection::ratc},
    {"nas_eps.esm.eplmnc", &Dissection::eplmnc},
    {"nas_eps.nas_msg_emm_type", &Dissection::emm_type},
    {"nas_eps.emm.cause", &Dissection::emm_cause},
});

// tshark names a timer in the heading of its IE, and `in_t3402` carries that to its value.
void ReadLine(const std::string& line, bool& in_t3402, Dissection& dissection) {
  in_t3402 |= line.find("T3402") != std::string::npos;
  // These differ between the releases of tshark.
  const std::string name = absl::StrReplaceAll(Attribute(line, "name"), {{"nas-eps.", "nas_eps."}});
  const std::string shown =
      absl::StrReplaceAll(Attribute(line, "show"), {{"True", "1"}, {"False", "0"}});
  if (name == "_ws.expert" || name == "_ws.malformed") dissection.faulty = true;
  if (name == "gsm_a.gm.gmm.gprs_timer3" || name == "gsm_a.gm.gmm.gprs_timer2") {
    (std::exchange(in_t3402, false) ? dissection.t3402_seconds : dissection.timer_seconds) =
        Seconds(Attribute(line, "showname"));
  }
  for (const auto& [field, member] : kFields) {
    if (name == field) dissection.*member = std::stoi(shown, nullptr, 0);
  }
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const Dissection& dissection) {
  for (const auto& [field, member] : kFields) {
    if (dissection.*member) out << field << '=' << *(dissection.*member) << ' ';
  }
  if (dissection.timer_seconds) out << "timer=" << *dissection.timer_seconds << ' ';
  if (dissection.t3402_seconds) out << "t3402=" << *dissection.t3402_seconds << ' ';
  return out << (dissection.faulty ? "faulty" : "");
}

std::vector<Dissection> Dissect(const std::vector<std::string>& messages) {
  const ProgramResult result =
      RunProgram({"tshark", "-n", "-r", WriteTempFile("nas.pcap", Pcap(messages)), "-T", "pdml",
                  "-o", R"uat(uat:user_dlts:"User 0 (DLT=147)","nas-eps_plain","0","","0","")uat"});
  EXPECT_EQ(result.exit_code, 0) << result.err;
  std::vector<Dissection> dissections;
  std::istringstream lines(result.out);
  bool in_t3402 = false;
  for (std::string line; std::getline(lines, line);) {
    if (line == "<packet>") dissections.emplace_back();
    if (!dissections.empty()) ReadLine(line, in_t3402, dissections.back());
  }
  EXPECT_EQ(dissections.size(), messages.size());
  dissections.resize(messages.size());
  return dissections;
}

}  // namespace esm::test
