#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/runtime/zmq/address.h"
#include "core/runtime/zmq/keys.h"
#include "test/support/errors.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;

TEST(Address, IsLocalOnlyIfNoOtherComputerCanReachIt) {
  for (const char* address :
       {"ipc:///run/wayfix/frames", "tcp://127.0.0.1:7000", "tcp://127.9.9.9:1", "tcp://[::1]:7"}) {
    EXPECT_TRUE(live::IsLocal(address)) << address;
  }
  for (const char* address : {"tcp://*:7000", "tcp://0.0.0.0:7000", "tcp://[::]:7000",
                              "tcp://eth0:7000", "tcp://127.0.0.1.example:7000", "tcp://",
                              "tcp://127.0.0.1:1;192.0.2.1:7000", "udp://127.0.0.1:7000", ""}) {
    EXPECT_FALSE(live::IsLocal(address)) << address;
  }
}

TEST(Address, IsNotTakenFromARunningServiceOrFromAFile) {
  const ScratchFolder folder;
  const std::string address = "ipc://" + (folder / "socket").string();
  {
    const live::AddressClaim first(address);
    EXPECT_THAT(ErrorOf([&] { const live::AddressClaim second(address); }), HasSubstr("in use"));
  }
  EXPECT_EQ(ErrorOf([&] { const live::AddressClaim later(address); }), "no error");
  WriteFile(folder / "socket", "precious");
  EXPECT_THAT(ErrorOf([&] { const live::AddressClaim claim(address); }), HasSubstr("no socket"));
}

TEST(Keys, AreNeitherMixedUpNorWrittenOver) {
  const ScratchFolder folder;
  live::WriteNewKeyPair(folder / "car");
  const std::string key = live::ReadPublicKey(folder / "car.public");
  EXPECT_THAT(ErrorOf([&] { live::WriteNewKeyPair(folder / "car"); }), HasSubstr("exists"));
  EXPECT_EQ(live::ReadSecretKey(folder / "car.secret").public_key, key);
  EXPECT_EQ(std::filesystem::status(folder / "car.secret").permissions(),
            std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);
  EXPECT_THAT(ErrorOf([&] { live::ReadSecretKey(folder / "car.public"); }), HasSubstr(".secret"));
  WriteFile(folder / "cut", "wayfix-public-key-1 abcde");
  EXPECT_THAT(ErrorOf([&] { live::ReadPublicKey(folder / "cut"); }), HasSubstr("damaged"));
}

TEST(Keys, OfVersion1StillOpen) {
  EXPECT_EQ(live::ReadPublicKey(Fixture("core/runtime/data/key_v1.public")),
            "thirty-two bytes that are no key");
}

}  // namespace
}  // namespace wayfix::test
