#include "service/report_handout.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "service/requests.h"

namespace rftrack {
namespace {

constexpr size_t kPartBytes = 64 << 10;
constexpr std::chrono::seconds kPatience(30);

std::string marked(char mark, std::string_view text = "") {
  return mark + std::string(text);
}

}  // namespace

std::string ReportHandout::start(Control& control) {
  if (making_) throw Error("another report is being made; try again in a moment");
  const auto made = std::make_shared<std::string>();
  control.run_aside([made, make = control.prepare_report()] { *made = make(); },
                    [this, made](const std::exception_ptr& failure) {
                      making_ = false;
                      try {
                        if (failure) std::rethrow_exception(failure);
                        bytes_ = std::move(*made);
                      } catch (const std::exception& error) {
                        failure_ = error.what();
                      }
                    });
  making_ = true;
  bytes_.reset();
  failure_.clear();
  return marked(requests::kReportData, std::to_string(++number_));
}

std::string ReportHandout::answer(std::string_view request, Control& control) {
  last_asked_ = std::chrono::steady_clock::now();
  try {
    if (request == requests::kReport) return start(control);
    const std::vector<std::string> words = split_fields(request, ' ');
    const bool is_ours = words.size() == 3 && words[1] == std::to_string(number_);
    if (is_ours && making_) return marked(requests::kReportNotReady);
    if (is_ours && !failure_.empty()) throw Error("{}", failure_);
    if (!is_ours || !bytes_) throw Error("another report was asked for meanwhile; try again");
    const double offset =
        std::clamp(parse_number(words[2]).value_or(0), 0.0, static_cast<double>(bytes_->size()));
    const std::string part = bytes_->substr(static_cast<size_t>(offset), kPartBytes);
    if (part.empty()) bytes_.reset();
    return marked(requests::kReportData, part);
  } catch (const Error& error) {
    return marked(requests::kReportFailed, error.what());
  }
}

void ReportHandout::forget_if_abandoned() {
  if (std::chrono::steady_clock::now() > last_asked_ + kPatience) bytes_.reset();
}

}  // namespace rftrack
