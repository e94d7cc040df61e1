#pragma once

namespace fabplan {

// Whether a byte of UTF-8 is not the first of its character, so that text must not be cut there.
inline bool ContinuesCharacter(char byte) { return (byte & 0xC0) == 0x80; }

}  // namespace fabplan
