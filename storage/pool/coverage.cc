#include "storage/pool/coverage.h"

#include <algorithm>

namespace esm::storage {

void Coverage::Note(const v1::PoolMessage& message) {
  seen_ = message.through();
  Add({message.after(), message.through()});
  if (message.has_resend()) NotePart(message.resend());
}

void Coverage::NotePart(const v1::PoolResend& part) {
  const Span span{part.after(), part.through()};
  if (part.part() == 0) {
    resend_ = span;
    next_part_ = 0;
  }
  if (resend_ != span || part.part() != next_part_) return;
  ++next_part_;
  if (part.last()) Add(span);
}

// Of several gaps only the last is remembered: one resend fills them all.
void Coverage::Add(Span span) {
  if (span.after <= complete_through_) {
    complete_through_ = std::max(complete_through_, span.through);
  } else if (!beyond_gap_ || span.after > beyond_gap_->through) {
    beyond_gap_ = span;
  } else if (span.through >= beyond_gap_->after) {
    beyond_gap_ = {std::min(span.after, beyond_gap_->after),
                   std::max(span.through, beyond_gap_->through)};
  }
  if (beyond_gap_ && beyond_gap_->after <= complete_through_) {
    complete_through_ = std::max(complete_through_, beyond_gap_->through);
    beyond_gap_.reset();
  }
}

}  // namespace esm::storage
