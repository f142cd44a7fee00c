#include "outputs/zmq/publisher.h"

#include <utility>

#include "base/logging.h"
#include "outputs/messages.h"
#include "outputs/zmq/pub_socket.h"

namespace rftrack {
namespace {

class ZmqPublisher final : public Publisher {
 public:
  explicit ZmqPublisher(const Site& site) : site_name_(site.name) { prepare_reload(site).commit(); }

  std::string endpoint() const override { return bound_; }

  void on_positions(const Positions& positions) override {
    send("position ", position_json({site_name_, position_seq_++}, positions));
  }

  void on_occupancy(double t_s, const Occupancy& occupancy) override {
    send("zone ", zone_json({site_name_, zone_seq_++}, t_s, occupancy));
  }

  void on_status(const Status& status) override {
    if (!socket_) bind_again();
    send("status ", status_json({site_name_, status_seq_++}, status));
  }

  void add_to_status(Status& status) const override {
    if (!socket_) status.attention.push_back(failure_);
  }

  PreparedOutput prepare_reload(const Site& site) override {
    const Access access = read_access(site.publish);
    const std::string& asked = site.publish.endpoint;
    if (!bound_.empty() && asked == asked_) {
      if (access == access_) return {};
      // ZeroMQ cannot drop one subscriber. All are dropped, and those still admitted come back by themselves.
      return {.commit = [this, access] {
        access_ = access;
        socket_.reset();
        bind_again();
        log_access();
      }};
    }

    if (may_collide(asked, bound_)) socket_.reset();
    const auto fresh = std::make_shared<std::unique_ptr<PubSocket>>();
    const auto undo = [this, fresh] {
      fresh->reset();
      if (!socket_ && !bound_.empty()) bind_again();
    };
    try {
      *fresh = std::make_unique<PubSocket>(asked, access);
    } catch (const std::exception&) {
      undo();
      throw;
    }
    const auto commit = [this, fresh, asked, access] {
      socket_ = std::move(*fresh);
      asked_ = asked;
      bound_ = socket_->endpoint();
      access_ = access;
      log_access();
    };
    return {commit, undo};
  }

  void on_site(const Site& site) override { site_name_ = site.name; }

  void stop() override { socket_.reset(); }

 private:
  /// It fails only if another program took the port in the moment that it was free.
  void bind_again() {
    try {
      socket_ = std::make_unique<PubSocket>(bound_, access_);
    } catch (const std::exception& error) {
      if (std::exchange(failure_, error.what()) != error.what()) log_error("{}", failure_);
    }
  }

  void log_access() const {
    const bool encrypted = !access_.secret_key.empty();
    log_info("publishing on {}{}", bound_, encrypted ? " with CURVE" : "");
    if (access_.clients && access_.clients->empty()) {
      log_warning("publish.curve_clients is empty, so nobody may subscribe");
    } else if (!is_local_endpoint(bound_) && !encrypted) {
      log_warning("anyone who can reach {} can see where people are; see 'rftrack keys --help'", bound_);
    } else if (!is_local_endpoint(bound_) && !access_.clients) {
      log_warning("anyone who has the daemon's public key may subscribe; list publish.curve_clients");
    }
  }

  /// One frame holds topic and body, so that subscribers may use ZMQ_CONFLATE.
  void send(const char* topic, std::string message) {
    if (socket_) socket_->send(message.insert(0, topic));
  }

  std::string site_name_;
  std::string asked_;  ///< The endpoint as the site gives it.
  std::string bound_;
  Access access_;
  std::unique_ptr<PubSocket> socket_;
  std::string failure_;  ///< Why there is no socket.
  uint64_t position_seq_ = 0;
  uint64_t zone_seq_ = 0;
  uint64_t status_seq_ = 0;
};

}  // namespace

std::unique_ptr<Publisher> make_publisher(const Site& site) {
  return std::make_unique<ZmqPublisher>(site);
}

}  // namespace rftrack
