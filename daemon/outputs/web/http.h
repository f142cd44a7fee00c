#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "base/error.h"

namespace rftrack::web {

/// The parts of an HTTP request that matter here. A header that was left out is empty.
struct Request {
  std::string method;
  std::string target;
  std::string host;
  std::string origin;
  std::string authorization;
  std::string protocols;  ///< Sec-WebSocket-Protocol.
  std::string content_type;
  std::string body;
  std::string token;  ///< X-Rftrack-Token, for where a proxy's own login takes up Authorization.
};

/// Shared, so that many slow clients cost one copy.
using Body = std::shared_ptr<const std::string>;

inline Body make_body(std::string bytes) {
  return std::make_shared<const std::string>(std::move(bytes));
}

struct Response;
using Reply = std::function<void(const Response&)>;

struct Response {
  int status = 200;
  std::string content_type = "application/json";
  Body body = make_body("{}");
  bool asks_for_token = false;
  /// If set, the real response is not ready. Call this at once, and it is passed on when it is.
  std::function<void(const Reply&)> later;
};

constexpr int kBadRequest = 400;
constexpr int kUnauthorized = 401;
constexpr int kForbidden = 403;
constexpr int kNotFound = 404;
constexpr int kWrongMethod = 405;
constexpr int kConflict = 409;
constexpr int kLengthRequired = 411;
constexpr int kTooLarge = 413;
constexpr int kWrongType = 415;
constexpr int kUnprocessable = 422;
constexpr int kUpgradeRequired = 426;
constexpr int kHeadersTooLarge = 431;
constexpr int kServerError = 500;
constexpr int kUnavailable = 503;

/// An Error with the HTTP status that reports it.
class Refusal : public Error {
 public:
  template <typename... Args>
  Refusal(int status, fmt::format_string<Args...> text, Args&&... args)
      : Error(text, std::forward<Args>(args)...), status_(status) {}

  static Refusal for_lack_of_token(int status) {
    Refusal refusal(status, "The token is missing or wrong.");
    refusal.asks_for_token_ = true;
    return refusal;
  }

  int status() const { return status_; }
  bool asks_for_token() const { return asks_for_token_; }

 private:
  int status_;
  bool asks_for_token_ = false;
};

}  // namespace rftrack::web
