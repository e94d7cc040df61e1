// XChaCha20-Poly1305 with a synthetic nonce: a keyed hash of the context and the text. A nonce thus
// repeats only with its whole message, which is what makes sealing repeatable and still safe. Each
// direction has keys of its own, so a disclosure sent back to its author does not open.
#include "common/net/seal.h"

#include <sodium.h>

#include <initializer_list>
#include <string_view>

namespace fabplan {
namespace {

constexpr char kSealFormat = 1;
constexpr size_t kNonceBytes = crypto_aead_xchacha20poly1305_ietf_NPUBBYTES;
constexpr size_t kTagBytes = crypto_aead_xchacha20poly1305_ietf_ABYTES;

const unsigned char* Octets(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

std::string_view Chars(const KeyBytes& bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Hashes each part on its own first, so that no two lists of parts run together alike.
KeyBytes KeyedHash(const KeyBytes& key, std::initializer_list<std::string_view> parts) {
  crypto_generichash_state state;
  KeyBytes hash;
  crypto_generichash_init(&state, key.data(), key.size(), hash.size());
  for (std::string_view part : parts) {
    crypto_generichash(hash.data(), hash.size(), Octets(part), part.size(), nullptr, 0);
    crypto_generichash_update(&state, hash.data(), hash.size());
  }
  crypto_generichash_final(&state, hash.data(), hash.size());
  return hash;
}

struct DirectionKeys {
  KeyBytes cipher;
  KeyBytes nonce;
};

absl::StatusOr<DirectionKeys> KeysFrom(const PublicKey& author, const SealingKeys& keys) {
  KeyBytes shared;
  if (sodium_init() < 0 ||
      crypto_box_beforenm(shared.data(), keys.peer.bytes.data(), keys.own.bytes.data()) != 0) {
    return absl::InvalidArgumentError("the other manager's public key is not a usable key");
  }
  return DirectionKeys{KeyedHash(shared, {"fabplan seal cipher", Chars(author.bytes)}),
                       KeyedHash(shared, {"fabplan seal nonce", Chars(author.bytes)})};
}

}  // namespace

absl::StatusOr<std::string> Seal(const SealingKeys& keys, const std::string& context,
                                 const std::string& plain) {
  ASSIGN_OR_RETURN(const DirectionKeys direction, KeysFrom(PublicKeyOf(keys.own), keys));
  const KeyBytes nonce = KeyedHash(direction.nonce, {context, plain});
  std::string sealed = kSealFormat + std::string(Chars(nonce).substr(0, kNonceBytes));
  sealed.resize(1 + kNonceBytes + plain.size() + kTagBytes);
  crypto_aead_xchacha20poly1305_ietf_encrypt(
      reinterpret_cast<unsigned char*>(&sealed[1 + kNonceBytes]), nullptr, Octets(plain),
      plain.size(), Octets(context), context.size(), nullptr, nonce.data(),
      direction.cipher.data());
  return sealed;
}

absl::StatusOr<std::string> Unseal(const SealingKeys& keys, const std::string& context,
                                   const std::string& sealed) {
  ASSIGN_OR_RETURN(const DirectionKeys direction, KeysFrom(keys.peer, keys));
  if (sealed.size() >= 1 + kNonceBytes + kTagBytes && sealed[0] == kSealFormat) {
    const std::string_view cipher = std::string_view(sealed).substr(1 + kNonceBytes);
    std::string plain(cipher.size() - kTagBytes, '\0');
    if (crypto_aead_xchacha20poly1305_ietf_decrypt(
            reinterpret_cast<unsigned char*>(plain.data()), nullptr, nullptr, Octets(cipher),
            cipher.size(), Octets(context), context.size(), Octets(sealed) + 1,
            direction.cipher.data()) == 0) {
      return plain;
    }
  }
  return absl::PermissionDeniedError(
      "the other manager's sealed disclosure does not open: either one manager's settings hold a "
      "wrong public key for the other, or it was changed on the way");
}

}  // namespace fabplan
