#include "outputs/web/server.h"

#include <utility>  // Boost 1.74's Asio uses std::exchange without including it.

#include <atomic>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket.hpp>
#include <list>

#include "base/logging.h"
#include "outputs/web/routes.h"

namespace rftrack::web {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;
using namespace std::chrono_literals;
using asio::ip::tcp;
using boost::system::error_code;
using Clock = std::chrono::steady_clock;

constexpr size_t kMaxConnections = 96;
constexpr int kMaxViewers = 16;
constexpr uint32_t kMaxHeaderBytes = 16 * 1024;
constexpr auto kHeaderTime = 15s;
constexpr auto kBodyTime = 60s;
constexpr auto kLingerTime = 2s;
constexpr auto kSilentViewerTime = 30s;
constexpr auto kTickWithViewers = 50ms;
constexpr auto kTickWithout = 250ms;
constexpr const char* kProtocol = "rftrack.v1";
constexpr std::string_view kContinue = "HTTP/1.1 100 Continue\r\n\r\n";

constexpr std::array<std::pair<const char*, const char*>, 4> kSafetyHeaders{{
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "same-origin"},
    {"Cache-Control", "no-store"},
}};

/// What the connections share. They keep it alive, as their handlers may run after the output is gone.
struct Shared {
  Shared(const Site& site, Control& control) : routes(site, control) {}

  Routes routes;
  std::atomic<int> viewers = 0;
};

/// One client: HTTP requests in turn, until one of them makes it a viewer of the live feed.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(tcp::socket socket, std::shared_ptr<Shared> shared)
      : stream_(std::move(socket)), shared_(std::move(shared)) {}

  void read_header() {
    enter(Phase::kHeader, kHeaderTime);
    parser_.emplace();
    parser_->header_limit(kMaxHeaderBytes);
    parser_->body_limit(UINT64_MAX);  // Routes::admit sets the limit, before the body is read.
    http::async_read_header(socket(), buffer_, *parser_, then(&Connection::on_header));
  }

  void tick() {
    if (Clock::now() > deadline_) close();
    if (phase_ == Phase::kViewing && !sending_) send_next();
  }

  void close() {
    if (std::exchange(is_viewer_, false)) --shared_->viewers;
    phase_ = Phase::kClosed;
    error_code ignored;
    socket().close(ignored);
  }

  bool closed() const { return phase_ == Phase::kClosed; }
  bool idle() const { return phase_ == Phase::kHeader || phase_ == Phase::kLingering; }

 private:
  enum class Phase { kHeader, kBody, kReply, kLingering, kViewing, kClosed };

  /// One handler type for every operation, so that Beast's templates are built once.
  struct Step {
    std::shared_ptr<Connection> self;
    void (Connection::*next)(error_code);

    void operator()(error_code error, size_t /*bytes*/ = 0) const {
      if (!self->closed()) ((*self).*next)(error);
    }
  };

  Step then(void (Connection::*next)(error_code)) { return {shared_from_this(), next}; }

  tcp::socket& socket() { return stream_.next_layer(); }

  void enter(Phase phase, Clock::duration allowed) {
    phase_ = phase;
    deadline_ = Clock::now() + allowed;
  }

  void on_header(error_code error) {
    if (error == http::error::header_limit) return refuse({kHeadersTooLarge, "The headers are too long."});
    if (error == http::error::end_of_stream) return close();
    if (error) return refuse({kBadRequest, "The request is not valid HTTP."});

    const auto& head = parser_->get();
    request_ = {.method = std::string(head.method_string()),
                .target = std::string(head.target()),
                .host = std::string(head[http::field::host]),
                .origin = std::string(head[http::field::origin]),
                .authorization = std::string(head[http::field::authorization]),
                .protocols = std::string(head[http::field::sec_websocket_protocol]),
                .content_type = std::string(head[http::field::content_type]),
                .token = std::string(head["X-Rftrack-Token"])};
    try {
      shared_->routes.admit(request_, parser_->content_length().value_or(0));
    } catch (const Refusal& refusal) {
      return refuse(refusal);
    }
    if (parser_->chunked()) return refuse({kLengthRequired, "Send a Content-Length."});
    if (Routes::is_live_feed(request_)) {
      if (shared_->viewers >= kMaxViewers) {
        return refuse({kUnavailable, "{} viewers are connected, which is the limit.", kMaxViewers});
      }
      if (websocket::is_upgrade(head)) return upgrade();
    }
    enter(Phase::kBody, kBodyTime);
    if (head.version() >= 11 && boost::beast::iequals(head[http::field::expect], "100-continue")) {
      return asio::async_write(socket(), asio::buffer(kContinue), then(&Connection::read_body));
    }
    read_body(error);
  }

  void read_body(error_code error) {
    if (error) return close();
    http::async_read(socket(), buffer_, *parser_, then(&Connection::on_body));
  }

  void on_body(error_code error) {
    if (error) return close();
    request_.body = std::move(parser_->get().body());
    const Response response = shared_->routes.handle(request_);
    const bool keep_alive = parser_->keep_alive();
    if (!response.later) return reply(response, keep_alive);
    response.later(
        [self = shared_from_this(), keep_alive](const Response& late) { self->reply(late, keep_alive); });
  }

  void refuse(const Refusal& refusal) { reply(to_response(refusal), false); }

  void reply(const Response& response, bool keep_alive) {
    if (closed()) return;
    enter(Phase::kReply, kBodyTime);
    sending_ = response.body;
    reply_ = {};
    reply_.result(response.status);
    reply_.keep_alive(keep_alive);
    reply_.set(http::field::content_type, response.content_type);
    for (const auto& [name, value] : kSafetyHeaders) reply_.set(name, value);
    reply_.set("Content-Security-Policy", shared_->routes.guard().content_security_policy());
    if (response.asks_for_token) reply_.set(http::field::www_authenticate, "Bearer");
    reply_.content_length(sending_->size());
    if (request_.method != "HEAD") reply_.body() = {sending_->data(), sending_->size()};
    request_ = {};
    parser_.reset();
    http::async_write(socket(), reply_, then(&Connection::on_replied));
  }

  void on_replied(error_code error) {
    sending_.reset();
    if (error) return close();
    if (reply_.keep_alive()) return read_header();
    // Closing with input unread resets the connection, and the client would never see why it was refused.
    socket().shutdown(tcp::socket::shutdown_send, error);
    enter(Phase::kLingering, kLingerTime);
    discard_input(error);
  }

  void discard_input(error_code error) {
    if (error) return close();
    buffer_.clear();
    socket().async_read_some(buffer_.prepare(kMaxHeaderBytes), then(&Connection::discard_input));
  }

  void upgrade() {
    is_viewer_ = true;
    ++shared_->viewers;
    // With little buffered in the kernel, a slow viewer sees the present and not a backlog.
    error_code ignored;
    socket().set_option(tcp::socket::send_buffer_size(32 * 1024), ignored);
    socket().set_option(tcp::no_delay(true), ignored);
    const bool offered = request_.protocols.find(kProtocol) != std::string::npos;
    stream_.set_option(websocket::stream_base::decorator([offered](websocket::response_type& response) {
      response.set(http::field::server, "rftrack");
      if (offered) response.set(http::field::sec_websocket_protocol, kProtocol);
    }));
    stream_.set_option(websocket::stream_base::timeout{kHeaderTime, kSilentViewerTime, true});
    stream_.read_message_max(1024);
    stream_.auto_fragment(false);
    enter(Phase::kReply, kHeaderTime);
    stream_.async_accept(parser_->get(), then(&Connection::on_upgraded));
  }

  void on_upgraded(error_code error) {
    if (error) return close();
    phase_ = Phase::kViewing;
    buffer_.clear();
    // Viewers have nothing to say. Reading answers their pings and notices when they leave.
    stream_.async_read(buffer_, then(&Connection::on_viewer_done));
    send_next();
  }

  void on_viewer_done(error_code /*error*/) { close(); }

  void send_next() {
    enter(Phase::kViewing, kSilentViewerTime);
    sending_ = shared_->routes.feed().next(cursor_);
    if (sending_) stream_.async_write(asio::buffer(*sending_), then(&Connection::on_sent));
  }

  void on_sent(error_code error) { error ? close() : send_next(); }

  websocket::stream<tcp::socket, false> stream_;
  std::shared_ptr<Shared> shared_;
  Phase phase_ = Phase::kHeader;
  Clock::time_point deadline_;
  bool is_viewer_ = false;
  boost::beast::flat_buffer buffer_{4 * kMaxHeaderBytes};
  std::optional<http::request_parser<http::string_body>> parser_;
  Request request_;
  http::response<http::span_body<const char>> reply_;
  Body sending_;
  Feed::Cursor cursor_;
};

/// Accepts connections, keeps their number bounded, and gives them the time.
class Listener : public std::enable_shared_from_this<Listener> {
 public:
  Listener(asio::io_context& io, const std::string& listen, std::shared_ptr<Shared> shared)
      : acceptor_(io), timer_(io), shared_(std::move(shared)) {
    const ListenAddress address = parse_listen_address(listen);
    try {
      acceptor_ = {io, tcp::endpoint(asio::ip::make_address(address.ip), address.port)};
      endpoint_ = acceptor_.local_endpoint();
    } catch (const boost::system::system_error& error) {
      throw Error("cannot serve the web page at {}: {}; choose another address for web.listen", listen,
                  error.code().message());
    }
  }

  std::string url() const {
    const tcp::endpoint& at = endpoint_;
    const std::string ip = at.address().is_unspecified() ? "127.0.0.1" : at.address().to_string();
    return fmt::format("http://{}:{}/", ip.find(':') == std::string::npos ? ip : "[" + ip + "]", at.port());
  }

  int port() const { return endpoint_.port(); }

  /// Lets go of the port, so that another address can be tried with it. Connections go on.
  void release_port() {
    error_code ignored;
    acceptor_.close(ignored);
  }

  void retake_port() {
    try {
      if (!acceptor_.is_open()) acceptor_ = {acceptor_.get_executor(), endpoint_};
    } catch (const boost::system::system_error& error) {
      log_error("cannot serve the web page at {} again: {}", url(), error.code().message());
    }
  }

  void drop_connections() {
    for (const auto& connection : connections_) connection->close();
    connections_.clear();
  }

  void schedule_tick() {
    timer_.expires_after(shared_->viewers > 0 ? kTickWithViewers : kTickWithout);
    timer_.async_wait([self = shared_from_this()](error_code /*error*/) {
      if (self->acceptor_.is_open()) self->tick();
    });
    if (!accepting_) accept();
  }

  /// The timer runs out by itself within a tick.
  void stop() {
    release_port();
    drop_connections();
  }

 private:
  void tick() {
    shared_->routes.tick();
    for (const auto& connection : connections_) connection->tick();
    forget_closed();
    schedule_tick();
  }

  void accept() {
    accepting_ = true;
    acceptor_.async_accept([self = shared_from_this()](error_code error, tcp::socket socket) {
      self->accepting_ = false;
      // After an error, such as too many open files, the next tick tries again.
      if (error || !self->acceptor_.is_open()) return;
      if (self->make_room()) {
        self->connections_.push_back(std::make_shared<Connection>(std::move(socket), self->shared_));
        self->connections_.back()->read_header();
      }
      self->accept();
    });
  }

  /// At the limit the oldest idle connection goes, so that silent clients cannot lock others out.
  bool make_room() {
    forget_closed();
    if (connections_.size() < kMaxConnections) return true;
    for (const auto& connection : connections_) {
      if (!connection->idle()) continue;
      connection->close();
      return true;
    }
    return false;
  }

  void forget_closed() {
    connections_.remove_if([](const auto& connection) { return connection->closed(); });
  }

  tcp::acceptor acceptor_;
  tcp::endpoint endpoint_;
  asio::steady_timer timer_;
  std::shared_ptr<Shared> shared_;
  std::list<std::shared_ptr<Connection>> connections_;
  bool accepting_ = false;
};

class Server final : public WebOutput {
 public:
  Server(asio::io_context& io, const Site& site, Control& control)
      : io_(io), shared_(std::make_shared<Shared>(site, control)) {
    prepare_listener(site.web.value_or(WebSettings{}).listen).commit();
  }

  ~Server() override {
    if (listener_) listener_->stop();
  }

  std::string url() const override { return listener_ ? listener_->url() : ""; }

  PreparedOutput prepare_reload(const Site& site) override {
    if (!site.web) return {.commit = [this] { stop(); }};
    const Guard guard(*site.web);
    PreparedOutput prepared = prepare_listener(site.web->listen);
    prepared.commit = [this, guard, use_listener = prepared.commit] {
      use_listener();
      // Those who were admitted under the old rules must ask again.
      if (std::exchange(routes().guard(), guard) != guard) listener_->drop_connections();
    };
    return prepared;
  }

  void on_positions(const Positions& positions) override { routes().show(positions); }
  void on_occupancy(double t_s, const Occupancy& occupancy) override { routes().show(t_s, occupancy); }
  void on_status(const Status& status) override { routes().show(status); }
  void on_track_events(std::span<const TrackEvent> events) override { routes().show(events); }
  void on_site(const Site& site) override { routes().show(site); }
  bool wants_pictures() const override { return shared_->viewers > 0; }
  void on_heat_map(const HeatMap& heat_map) override { routes().show(heat_map); }
  void on_links(const std::vector<LinkHealth>& links) override { routes().show(links); }
  void on_column(const Column& column) override { routes().walk().on_column(column); }

  void stop() override {
    if (listener_) std::exchange(listener_, nullptr)->stop();
    routes().walk().cancel();
  }

 private:
  Routes& routes() { return shared_->routes; }

  PreparedOutput prepare_listener(const std::string& listen) {
    if (listener_ && listen == listen_) return {};
    const auto undo = [this] {
      if (listener_) listener_->retake_port();
    };
    if (listener_ && parse_listen_address(listen).port == listener_->port()) listener_->release_port();
    std::shared_ptr<Listener> fresh;
    try {
      fresh = std::make_shared<Listener>(io_, listen, shared_);
    } catch (const Error&) {
      undo();
      throw;
    }
    return {.commit =
                [this, fresh, listen] {
                  if (listener_) listener_->stop();
                  listener_ = fresh;
                  listen_ = listen;
                  listener_->schedule_tick();
                  log_info("Web page at {}", listener_->url());
                },
            .undo =
                [fresh, undo] {
                  fresh->stop();
                  undo();
                }};
  }

  asio::io_context& io_;
  std::shared_ptr<Shared> shared_;
  std::shared_ptr<Listener> listener_;  ///< Null while the site has no `web` section.
  std::string listen_;
};

}  // namespace
}  // namespace rftrack::web

std::unique_ptr<rftrack::WebOutput> rftrack::make_web_output(boost::asio::io_context& io, const Site& site,
                                                             Control& control) {
  return std::make_unique<web::Server>(io, site, control);
}
