#include "routemend-protocols.h"

#include "routemend-attributes.h"
#include "routemend-core/src/bridge/router.rs.h"

#include <utility>

#ifdef ROUTEMEND_PROTOCOLS
/// From `export_register!`, in the crate that the library is built with.
extern "C" void routemend_install_protocols(); // NOLINT(readability-identifier-naming)
#endif

namespace ns3::routemend
{

#define ROUTEMEND_DEFINE_BASE(Class, base)                                                         \
    TypeId Class::GetTypeId()                                                                      \
    {                                                                                              \
        static const TypeId type = RegisterBase<Class>(#Class, base);                              \
        return type;                                                                               \
    }                                                                                              \
    Class::Class()                                                                                 \
        : RoutingProtocol(base)                                                                    \
    {                                                                                              \
    }

ROUTEMEND_DEFINE_BASE(Aodv, "aodv")
ROUTEMEND_DEFINE_BASE(Ssa, "ssa")
ROUTEMEND_DEFINE_BASE(Dsr, "dsr")
ROUTEMEND_DEFINE_BASE(Zrp, "zrp")
ROUTEMEND_DEFINE_BASE(Ira, "ira")
ROUTEMEND_DEFINE_BASE(Mend, "mend")

namespace
{

constexpr size_t MAX_BASES = 40;

/// A base that is registered in Rust and has no class above. ns-3 wants a C++ type for each TypeId.
template <size_t Position>
class Listed : public RoutingProtocol
{
  public:
    Listed()
        : RoutingProtocol(std::string(core::bases()[Position].base))
    {
    }

    static void RegisterIfMissing(const rust::Vec<core::BaseNames>& bases)
    {
        TypeId known;
        if (Position < bases.size() &&
            !TypeId::LookupByNameFailSafe("ns3::routemend::" +
                                              std::string(bases[Position].type_name),
                                          &known))
        {
            RegisterBase<Listed>(std::string(bases[Position].type_name),
                                 std::string(bases[Position].base));
        }
    }
};

/// As NS_OBJECT_ENSURE_REGISTERED does.
template <typename... Classes>
void
RegisterClasses()
{
    (Classes::GetTypeId().SetSize(sizeof(Classes)), ...);
}

template <size_t... Positions>
void
RegisterListed(std::index_sequence<Positions...> /*all*/)
{
    const auto bases = core::bases();
    NS_ABORT_MSG_IF(bases.size() > MAX_BASES, "routemend: the limit is " << MAX_BASES << " bases");
    (Listed<Positions>::RegisterIfMissing(bases), ...);
}

// The attributes depend on the register. The command installs its own in main, and registers then.
#ifndef ROUTEMEND_COMMAND
[[maybe_unused]] const bool g_hasRegisteredBases = [] {
#ifdef ROUTEMEND_PROTOCOLS
    routemend_install_protocols();
#endif
    RegisterBases();
    return true;
}();
#endif

} // namespace

void
RegisterBases()
{
    RegisterClasses<Aodv, Ssa, Dsr, Zrp, Ira, Mend>();
    RegisterListed(std::make_index_sequence<MAX_BASES>());
}

} // namespace ns3::routemend
