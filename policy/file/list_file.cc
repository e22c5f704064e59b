#include "policy/file/list_file.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "policy/file/text.h"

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

// The rows that hold something, split as RFC 4180 says.
class Rows {
 public:
  // With '\n' for a separator, each row is one cell.
  Rows(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  bool Next() {
    while (!rest_.empty()) {
      ReadRow();
      if (filled() > 0) return true;
    }
    return false;
  }

  const std::vector<Cell>& cells() const { return cells_; }
  size_t filled() const {
    return std::count_if(cells_.begin(), cells_.end(),
                         [](const Cell& cell) { return !cell.text.empty(); });
  }
  const Cell& first_filled() const {
    return *std::find_if(cells_.begin(), cells_.end(),
                         [](const Cell& cell) { return !cell.text.empty(); });
  }
  // Where a quote opens that the file never closes.
  std::optional<Place> open_quote() const { return open_quote_; }

 private:
  void ReadRow() {
    cells_.clear();
    Place place = {line_, 1};
    while (true) {
      const size_t size = CellSize(place);
      std::string_view text = rest_.substr(0, size);
      line_ += std::count(text.begin(), text.end(), '\n');
      if (IsCommentOrDirective()) text = {};
      if (!Trim(text).starts_with('"')) text = text.substr(0, text.find(" #"));
      cells_.push_back({Unquote(text), place});
      place.column += static_cast<int>(size) + 1;
      const bool last = size == rest_.size() || rest_[size] == '\n';
      rest_.remove_prefix(std::min(size + 1, rest_.size()));
      if (last) break;
    }
    ++line_;
  }

  // Excel reads "sep=;" as the name of the separator.
  bool IsCommentOrDirective() const {
    const size_t start = rest_.find_first_not_of(' ');
    return cells_.empty() && start != std::string_view::npos &&
           (rest_[start] == '#' || rest_.starts_with("sep="));
  }

  size_t CellSize(Place place) {
    const char separator =
        IsCommentOrDirective() || cells_.size() == kMostColumns ? '\n' : separator_;
    // A quote inside a cell, as in 5" screen, is only a character.
    const size_t start = rest_.find_first_not_of(" =");
    const bool may_quote = start != std::string_view::npos && rest_[start] == '"';
    bool quoted = false;
    for (size_t i = 0; i < rest_.size(); ++i) {
      if (may_quote && rest_[i] == '"') quoted = !quoted;
      if (!quoted && (rest_[i] == separator || rest_[i] == '\n')) return i;
    }
    if (quoted) open_quote_ = place;
    return rest_.size();
  }

  std::string_view rest_;
  char separator_;
  int line_ = 1;
  std::vector<Cell> cells_;
  std::optional<Place> open_quote_;
};

// The one that splits the most of the first rows. A comma comes last, since it is also the decimal
// sign where the semicolon separates.
char FindSeparator(std::string_view text) {
  char best = '\n';
  int most = 0;
  for (const char separator : {'\t', ';', '|', ','}) {
    Rows rows(text, separator);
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

// Leaves `rows` just after the heading, if there is one.
std::optional<size_t> FindHeading(Rows& rows, std::string_view heading) {
  const std::string wanted = Fold(heading);
  const auto is_wanted = [&](const Cell& cell) {
    const std::string found = Fold(cell.text);
    return cell.text == heading || (!wanted.empty() && (found == wanted || found == wanted + "s"));
  };
  Rows ahead = rows;
  for (int i = 0; i < kMostRowsAboveValues && ahead.Next(); ++i) {
    const auto found = std::find_if(ahead.cells().begin(), ahead.cells().end(), is_wanted);
    if (found == ahead.cells().end()) continue;
    rows = ahead;
    return found - ahead.cells().begin();
  }
  return std::nullopt;
}

// Words, as opposed to a number with a slip in it.
bool IsWords(std::string_view text) {
  const auto letters = std::count_if(
      text.begin(), text.end(), [](unsigned char c) { return absl::ascii_isalpha(c) || c > 0x7F; });
  return !text.starts_with("0x") && letters > 2;
}

void SkipWords(Rows& rows) {
  Rows ahead = rows;
  for (int i = 0; i < kMostRowsAboveValues && ahead.Next(); ++i) {
    if (ahead.filled() > 1 || !IsWords(ahead.first_filled().text)) return;
    rows = ahead;
  }
}

}  // namespace

void ReadListFile(const ListFile& file, std::string_view key, Report& report,
                  absl::FunctionRef<bool(std::string_view, Place)> take) {
  const auto refuse = [&](Place place, const std::string& message) {
    report.Add({Diagnostic::Severity::kError, file.path, place.line, place.column, message});
  };
  Rows rows(file.text, FindSeparator(file.text));
  const std::optional<size_t> column = FindHeading(rows, file.column.empty() ? key : file.column);
  if (!column && !file.column.empty()) {
    return refuse({}, absl::StrFormat("no column has the heading %s", Quote(file.column)));
  }
  // Only among APNs can a heading pass for a value.
  if (!column && key != "apn") SkipWords(rows);

  while (rows.Next() && !rows.open_quote()) {
    if (!column && rows.filled() > 1) {
      return refuse(rows.first_filled().place,
                    absl::StrFormat("this row has several values, and no column is headed %s; put "
                                    "one value on each line, or name the list's \"column\"",
                                    Quote(key)));
    }
    if (column && *column >= rows.cells().size()) {
      refuse(rows.first_filled().place, absl::StrFormat("this row has no column %d", *column + 1));
      continue;
    }
    const Cell& cell = column ? rows.cells()[*column] : rows.first_filled();
    if (!cell.text.empty() && !take(cell.text, cell.place)) return;
  }
  if (rows.open_quote()) refuse(*rows.open_quote(), "this quote is never closed");
}

}  // namespace esm::policy
