// Which IP address a link-layer address stands for. Not installed.

#ifndef ROUTEMEND_ADDRESS_BOOK_H
#define ROUTEMEND_ADDRESS_BOOK_H

#include "ns3/mac48-address.h"

#include <cstring>
#include <type_traits>
#include <utility>
#include <vector>

namespace ns3::routemend
{

/// A flat hash table. It is read for every frame, and the standard maps cost three cache misses
/// each time.
class AddressBook
{
  public:
    /// 0 if unknown.
    uint32_t Find(const Mac48Address& link) const
    {
        return m_slots[Locate(KeyOf(link))].address;
    }

    void Set(const Mac48Address& link, uint32_t address)
    {
        if (4 * m_used >= 3 * m_slots.size())
        {
            for (const Slot& slot : std::exchange(m_slots, std::vector<Slot>(2 * m_slots.size())))
            {
                m_slots[Locate(slot.key)] = slot;
            }
        }
        Slot& slot = m_slots[Locate(KeyOf(link))];
        m_used += slot.key == FREE ? 1 : 0;
        slot = {KeyOf(link), address};
    }

  private:
    static constexpr uint64_t FREE = UINT64_MAX;

    struct Slot
    {
        uint64_t key{FREE};
        uint32_t address{0};
    };

    static uint64_t KeyOf(const Mac48Address& link)
    {
        // CopyTo costs a call into ns-3's logging.
        static_assert(std::is_trivially_copyable_v<Mac48Address> &&
                      sizeof(link) < sizeof(uint64_t));
        uint64_t key = 0;
        std::memcpy(&key, &link, sizeof(link));
        return key;
    }

    /// The key's slot, or the free one where it belongs.
    size_t Locate(uint64_t key) const
    {
        constexpr uint64_t GOLDEN_RATIO = 0x9e3779b97f4a7c15;
        const size_t mask = m_slots.size() - 1;
        size_t at = ((key ^ key >> 32) * GOLDEN_RATIO >> 40) & mask;
        while (m_slots[at].key != key && m_slots[at].key != FREE)
        {
            at = (at + 1) & mask;
        }
        return at;
    }

    std::vector<Slot> m_slots = std::vector<Slot>(8);
    size_t m_used{0};
};

} // namespace ns3::routemend

#endif
