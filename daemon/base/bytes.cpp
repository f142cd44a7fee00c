#include "base/bytes.h"

#include <zlib.h>

#include "base/error.h"

namespace rftrack {

uint32_t crc32_of(std::string_view bytes, uint32_t so_far) {
  if (bytes.empty()) return so_far;  // zlib takes a null pointer as a request to start again.
  return crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void ByteReader::throw_cut_short() const {
  throw Error("{} ends too early: it was cut short or damaged; restore it from a copy", source_name_);
}

}  // namespace rftrack
