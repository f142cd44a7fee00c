#pragma once

#include <string>

namespace rftrack {

/// A CURVE key pair, each half as 40 characters of Z85.
struct CurveKey {
  std::string public_key;
  std::string secret_key;  ///< Empty in the half that is handed out.
};

CurveKey make_curve_key();

/// The text of a ZeroMQ certificate file, which pyzmq and CZMQ read too.
std::string format_curve_key(const CurveKey& key);

/// Throws Error unless the file holds a secret key.
CurveKey load_secret_key(const std::string& path);

/// Takes the key itself, or the path of a file that holds it.
std::string load_public_key(const std::string& key_or_path);

}  // namespace rftrack
