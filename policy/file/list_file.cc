#include "policy/file/list_file.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "policy/yaml/text.h"

namespace esm::policy {
namespace {

// A heading must be among the first rows.
constexpr int kMostRowsAboveValues = 20;
// As many as a spreadsheet has. The rest of a row stays in its last cell.
constexpr size_t kMostColumns = 16384;

struct Cell {
  std::string_view text;
  Place place;
};

// Also removes the ="..." and the apostrophe that keep a spreadsheet from dropping zeros.
std::string_view Unquote(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\n\"'=");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n\"'") + 1 - first);
}

// What a spreadsheet puts where a formula fails, in any language: #N/A, #REF!, #NAME?, #WERT!, #NV.
bool IsErrorCell(std::string_view text) {
  constexpr size_t kLongest = 32;
  if (!text.starts_with('#') || text.size() < 3 || text.size() > kLongest ||
      absl::ascii_isdigit(text[1]) || absl::ascii_ispunct(text[1]) ||
      std::ranges::any_of(text, [](char c) { return absl::ascii_islower(c) || c == ' '; })) {
    return false;
  }
  return text.ends_with('!') || text.ends_with('?') || text.find('/') != std::string_view::npos ||
         text == "#NV" || text == "#GETTING_DATA";
}

// What a spreadsheet shows, and may export, for a number that is wider than its column.
bool IsOverflow(std::string_view text) {
  return text.size() >= 3 && text.find_first_not_of('#') == std::string_view::npos;
}

std::string_view FirstCell(std::string_view text) {
  return Trim(text.substr(0, text.find_first_of(",;|\t\n")));
}

bool IsComment(std::string_view cell) {
  return cell.starts_with('#') && !IsOverflow(cell) && !IsErrorCell(cell);
}

// The rows that hold something, split as RFC 4180 says.
class Rows {
 public:
  // With '\n' for a separator, each row is one cell.
  Rows(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  bool Next() {
    while (!rest_.empty()) {
      ReadRow();
      if (filled() > 0 || open_quote_) return true;
    }
    return false;
  }

  // For a table whose first column is not the one to read, and may hold "#8".
  void TakeHashAsText() { has_comments_ = false; }

  const std::vector<Cell>& cells() const { return cells_; }
  size_t filled() const { return std::ranges::count_if(cells_, IsFilled); }
  const Cell& first_filled() const {
    const auto found = std::find_if(cells_.begin(), cells_.end(), IsFilled);
    return found == cells_.end() ? cells_.front() : *found;
  }
  // Where a quote opens that the file never closes.
  std::optional<Place> open_quote() const { return open_quote_; }
  // The errors of a spreadsheet that have been passed over as comments.
  const std::vector<Cell>& error_cells() const { return error_cells_; }

 private:
  static bool IsFilled(const Cell& cell) { return !cell.text.empty(); }

  void ReadRow() {
    cells_.clear();
    Place place = {line_, 1};
    while (true) {
      const size_t size = CellSize(place);
      const std::string_view text = rest_.substr(0, size);
      cells_.push_back({Unquote(text), place});
      line_ += std::count(text.begin(), text.end(), '\n');
      place.column += static_cast<int>(size) + 1;
      rest_.remove_prefix(size);
      if (separator_ == '\n' || !rest_.starts_with(separator_)) break;
      rest_.remove_prefix(1);
    }
    // What is left of the line is a comment.
    const size_t end = rest_.find('\n');
    const std::string_view cell = filled() == 0 ? FirstCell(rest_) : "";
    rest_.remove_prefix(end == std::string_view::npos ? rest_.size() : end + 1);
    // Above or below a comment, a row of # is its frame.
    const bool overflow = IsOverflow(cell) && !after_comment_ && !IsComment(FirstCell(rest_));
    if ((overflow || IsErrorCell(cell)) && error_cells_.size() <= Report::kMaxDiagnostics) {
      error_cells_.push_back({cell, {line_, 1}});
    }
    after_comment_ = IsComment(cell);
    ++line_;
  }

  size_t CellSize(Place place) {
    const char separator = cells_.size() == kMostColumns ? '\n' : separator_;
    // A quote inside a cell, as in 5" screen, is only a character.
    const size_t start = rest_.find_first_not_of(" =");
    const bool may_quote = start != std::string_view::npos && rest_[start] == '"';
    bool quoted = false;
    for (size_t i = 0; i < rest_.size(); ++i) {
      if (may_quote && rest_[i] == '"') quoted = !quoted;
      if (!quoted && (rest_[i] == separator || rest_[i] == '\n' || StartsComment(i))) return i;
    }
    if (quoted) open_quote_ = place;
    return rest_.size();
  }

  bool StartsComment(size_t at) const {
    if (rest_[at] != '#' || !cells_.empty()) return false;
    const bool space_follows = at + 1 == rest_.size() || absl::ascii_isspace(rest_[at + 1]);
    if (!has_comments_) return at == 0 && space_follows;
    // "#,IMSI" is a row of headings.
    return at == 0 ? space_follows || rest_[1] != separator_ : absl::ascii_isblank(rest_[at - 1]);
  }

  std::string_view rest_;
  char separator_;
  bool has_comments_ = true;
  bool after_comment_ = false;
  int line_ = 1;
  std::vector<Cell> cells_;
  std::vector<Cell> error_cells_;
  std::optional<Place> open_quote_;
};

// The one that splits the most of the first rows. A comma comes last, since it is also the decimal
// sign where the semicolon separates.
char FindSeparator(std::string_view text) {
  constexpr size_t kSampleSize = 1 << 16;
  char best = '\n';
  int most = 0;
  for (const char separator : {'\t', ';', '|', ','}) {
    Rows rows(text.substr(0, kSampleSize), separator);
    int split = 0;
    for (int i = 0; i < kMostRowsAboveValues && rows.Next(); ++i) {
      // "1,01E+12" is one number.
      const std::vector<Cell>& cells = rows.cells();
      const bool is_number = separator == ',' && cells.size() == 2 && cells[0].text.size() == 1 &&
                             cells[1].text.find("E+") != std::string_view::npos;
      if (cells.size() > 1 && !is_number) ++split;
    }
    if (split > most) {
      most = split;
      best = separator;
    }
  }
  return best;
}

// Words, as opposed to a number with a slip in it.
bool IsWords(std::string_view text) {
  const auto letters = std::ranges::count_if(
      text, [](unsigned char c) { return absl::ascii_isalpha(c) || c > 0x7F; });
  return !text.starts_with("0x") && letters > 0 &&
         letters * 2 >= std::ranges::count_if(text, absl::ascii_isdigit);
}

// Whether the row could be a value of a list with one column, and so ends the search for a heading.
bool MayBeValue(const Rows& rows, std::string_view key) {
  if (rows.filled() != 1) return false;
  const std::string_view text = rows.first_filled().text;
  // Excel reads "sep=;" as the name of the separator.
  if (key == "apn") return text.find_first_of(" =") == std::string_view::npos;
  return !IsWords(text);
}

// Leaves `rows` just after the heading, if there is one.
std::optional<size_t> FindHeading(Rows& rows, const ListFile& file, std::string_view key) {
  const std::string wanted = Fold(file.column.empty() ? key : file.column);
  const auto is_wanted = [&](const Cell& cell) {
    // A heading in another script folds to nothing.
    if (wanted.empty()) return cell.text == file.column;
    const std::string found = Fold(cell.text);
    return found == wanted || (file.column.empty() && found == wanted + "s");
  };
  Rows ahead = rows;
  for (int i = 0; i < kMostRowsAboveValues && ahead.Next(); ++i) {
    const auto found = std::find_if(ahead.cells().begin(), ahead.cells().end(), is_wanted);
    if (found != ahead.cells().end()) {
      rows = ahead;
      return found - ahead.cells().begin();
    }
    if (file.column.empty() && ahead.cells().size() == 1 && MayBeValue(ahead, key)) break;
  }
  return std::nullopt;
}

// Passes over the title and heading of a list with one column, and counts them.
int SkipWords(Rows& rows, std::string_view key) {
  Rows ahead = rows;
  int skipped = 0;
  while (skipped < kMostRowsAboveValues && ahead.Next() && ahead.filled() == 1 &&
         !MayBeValue(ahead, key)) {
    rows = ahead;
    ++skipped;
  }
  return skipped;
}

// Unlike a cell that numbers something, such as "#8".
bool LooksCommentedOut(std::string_view cell) {
  return cell.starts_with('#') && cell.find_first_of("0123456789") != 1;
}

bool IsLikeValue(std::string_view text, std::string_view key) {
  if (key != "apn") return !IsWords(text) && std::ranges::any_of(text, absl::ascii_isdigit);
  return !text.empty() && std::ranges::all_of(text, [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '-' || c == '_' || c == '*';
  });
}

}  // namespace

bool HasOnlyOtherText(const ListFile& file, std::string_view key) {
  Rows rows(file.text, FindSeparator(file.text));
  if (FindHeading(rows, file, key)) return false;
  bool has_text = false;
  while (rows.Next()) {
    has_text = true;
    // Any single word of a sentence would pass for an APN.
    if (key == "apn" && rows.filled() > 1) continue;
    for (const Cell& cell : rows.cells()) {
      if (IsLikeValue(cell.text, key)) return false;
    }
  }
  return has_text || !rows.error_cells().empty();
}

bool IsMarkup(std::string_view text) {
  text = Trim(text);
  const std::string start = absl::AsciiStrToLower(std::string(text.substr(0, 16)));
  return start.starts_with("<html") || start.starts_with("<!doctype") ||
         (text.starts_with('<') && text.ends_with('>')) ||
         (text.starts_with('{') && text.ends_with('}'));
}

void ReadListFile(const ListFile& file, std::string_view key, Report& report,
                  absl::FunctionRef<bool(std::string_view, Place)> take) {
  const auto refuse = [&](Place place, const std::string& message) {
    report.Add({Diagnostic::Severity::kError, file.path, place.line, place.column, message});
  };
  Rows rows(file.text, FindSeparator(file.text));
  const std::optional<size_t> column = FindHeading(rows, file, key);
  if (!column && !file.column.empty()) {
    return refuse({}, absl::StrFormat("no column has the heading %s", Quote(file.column)));
  }
  if (column.value_or(0) > 0) rows.TakeHashAsText();
  if (!column && SkipWords(rows, key) > 1 && !Rows(rows).Next()) {
    return refuse({}, absl::StrFormat("the file has only words, and no value for %s", Quote(key)));
  }

  while (rows.Next() && !rows.open_quote()) {
    if (!column && rows.filled() > 1) {
      return refuse(rows.first_filled().place,
                    absl::StrFormat("this row has several values, and no column is headed %s; put "
                                    "one value on each line, or name the list's \"column\"",
                                    Quote(key)));
    }
    if (column && *column >= rows.cells().size()) {
      refuse(rows.first_filled().place, absl::StrFormat("this row has no column %d", *column + 1));
      if (report.full()) return;
      continue;
    }
    if (column.value_or(0) > 0 && LooksCommentedOut(rows.cells().front().text)) {
      const Place place = rows.cells().front().place;
      report.Add({Diagnostic::Severity::kWarning, file.path, place.line, place.column,
                  "this row counts: # starts a comment only if the list is in the first column",
                  warning::kCommentedRow});
    }
    const Cell& cell = column ? rows.cells()[*column] : rows.first_filled();
    if (!cell.text.empty() && !take(cell.text, cell.place)) return;
  }
  for (const Cell& cell : rows.error_cells()) {
    report.Add({Diagnostic::Severity::kWarning, file.path, cell.place.line, cell.place.column,
                absl::StrFormat("%s is a spreadsheet's error, so the value of this row is missing",
                                Quote(cell.text)),
                warning::kErrorCell});
  }
  if (rows.open_quote()) refuse(*rows.open_quote(), "this quote is never closed");
}

}  // namespace esm::policy
