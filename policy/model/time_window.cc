#include "policy/model/time_window.h"

namespace esm::policy {

bool TimeWindow::Contains(absl::Time time) const {
  if (time < start || time >= end) return false;
  const absl::CivilSecond local = absl::ToCivilSecond(time, zone);
  const absl::CivilDay day(local);
  const absl::Duration of_day = absl::Seconds(local - absl::CivilSecond(day));

  if (from < to) return of_day >= from && of_day < to && days.Admits(absl::GetWeekday(day));
  if (of_day >= from) return days.Admits(absl::GetWeekday(day));
  return of_day < to && days.Admits(absl::GetWeekday(day - 1));
}

}  // namespace esm::policy
