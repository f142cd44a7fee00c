#include "firmware/bench/usb_host.h"

#include "base/error.h"
#include "firmware/bench/world.h"

namespace rftrack::bench {
namespace {

constexpr size_t kControlPacketBytes = 32;
constexpr size_t kBulkPacketBytes = 64;
constexpr int kAddress = 23;

ControlRequest get_descriptor(uint8_t type, uint8_t index, uint16_t length, uint16_t language = 0) {
  return {0x80, 6, static_cast<uint16_t>(type << 8 | index), language, length};
}

}  // namespace

Bytes ControlRequest::packet() const {
  Bytes bytes = {type, code, 0, 0, 0, 0, 0, 0};
  rft_put16(&bytes[2], value);
  rft_put16(&bytes[4], index);
  rft_put16(&bytes[6], length);
  return bytes;
}

// USB gives a device 50 ms for a stage of a request.
void UsbHost::wait_for(const char* what, const std::function<bool()>& done) {
  for (int tries = 0; !done(); ++tries) {
    if (tries == 200) throw Error("USB timed out waiting for {}", what);
    dongle_.world.wake(dongle_);
    dongle_.world.run_for(250e-6);
  }
  if (!dongle_.usb.misuse.empty()) throw Error("USB controller misused: {}", dongle_.usb.misuse.front());
}

std::optional<Bytes> UsbHost::control(const ControlRequest& request, const Bytes& data) {
  UsbController& usb = dongle_.usb;
  if (!usb.attached || usb.address != address_) throw Error("no USB device at address {}", address_);
  usb.send_setup(request.packet());
  bool refused = false;
  const auto stage = [&](const char* what, const std::function<bool()>& done) {
    if (!refused) wait_for(what, [&] { return (refused = usb.take_stall()) || done(); });
  };

  Bytes answer;
  if (!data.empty()) stage("room for data", [&] { return usb.send(0, data); });
  if ((request.type & 0x80) && request.length != 0) {
    stage("an answer", [&] {
      const auto packet = usb.fetch(0);
      if (!packet) return false;
      answer.insert(answer.end(), packet->begin(), packet->end());
      return packet->size() < kControlPacketBytes || answer.size() >= request.length;
    });
  }
  if (answer.size() > request.length) throw Error("{} bytes came for {}", answer.size(), request.length);
  stage("the status stage", [&] { return usb.take_status(); });
  if (refused) return std::nullopt;
  return answer;
}

Bytes UsbHost::require(const ControlRequest& request, const Bytes& data) {
  auto answer = control(request, data);
  if (!answer)
    throw Error("request {:02x} {:02x} {:04x} was refused", request.type, request.code, request.value);
  return *answer;
}

void UsbHost::reset_bus() {
  dongle_.usb.reset_bus();
  address_ = 0;
  dongle_.world.run_for(0.01);
}

std::string UsbHost::read_string(uint8_t index, uint16_t language) {
  const Bytes descriptor = require(get_descriptor(3, index, 255, language));
  if (descriptor.at(0) != descriptor.size() || descriptor.at(1) != 3)
    throw Error("string {} is malformed", index);
  std::string text;
  for (size_t at = 2; at < descriptor.size(); at += 2) text += static_cast<char>(rft_get16(&descriptor[at]));
  return text;
}

Enumeration UsbHost::enumerate() {
  Enumeration found;
  reset_bus();
  if (require(get_descriptor(1, 0, 64)).at(7) != kControlPacketBytes) throw Error("wrong size of endpoint 0");
  reset_bus();
  require({0x00, 5, kAddress});
  address_ = kAddress;
  found.device = require(get_descriptor(1, 0, 18));
  for (int tries = 0; tries < 3; ++tries) {
    if (control(get_descriptor(6, 0, 10))) throw Error("a full-speed device must refuse to give a qualifier");
  }
  const Bytes head = require(get_descriptor(2, 0, 9));
  found.configuration = require(get_descriptor(2, 0, rft_get16(&head.at(2))));
  const Bytes languages = require(get_descriptor(3, 0, 255));
  const uint16_t language = rft_get16(&languages.at(2));
  found.product = read_string(found.device.at(15), language);
  found.maker = read_string(found.device.at(14), language);
  found.serial = read_string(found.device.at(16), language);
  require({0x00, 9, found.configuration.at(5)});
  require({0x21, 0x20, 0, 0, 7}, {0x80, 0x25, 0, 0, 0, 0, 8});  // 9600 baud, 8N1
  return found;
}

void UsbHost::open() {
  require({0x21, 0x22, 0x03});  // DTR and RTS
  dongle_.host_reads = true;
}

void UsbHost::close() {
  dongle_.host_reads = false;
  require({0x21, 0x22, 0x00});
}

void UsbHost::write(std::span<const uint8_t> bytes) {
  for (size_t at = 0; at < bytes.size(); at += kBulkPacketBytes) {
    const auto part = bytes.subspan(at, std::min(kBulkPacketBytes, bytes.size() - at));
    wait_for("room for a packet", [&] { return dongle_.usb.send(3, {part.begin(), part.end()}); });
  }
  wait_for("the last packet to be read", [&] { return !dongle_.usb.endpoints[3].received; });
}

RftReply UsbHost::ask(uint8_t type, const RftSettings& settings) {
  const size_t start = dongle_.serial_output.size();
  Bytes body = bytes_of(RftCommand{++token_, settings});
  if (type == RFT_TYPE_GET_SETTINGS) body.resize(1);
  write(make_frame(type, body));
  std::vector<RftReply> replies;
  wait_for("a reply", [&] {
    replies = find_frames<RftReply>(std::span(dongle_.serial_output).subspan(start), RFT_TYPE_REPLY);
    return !replies.empty() && replies.back().token == token_;
  });
  return replies.back();
}

UsbHost plug_in(Dongle& dongle) {
  dongle.power_on();
  UsbHost host(dongle);
  host.enumerate();
  host.open();
  return host;
}

}  // namespace rftrack::bench
