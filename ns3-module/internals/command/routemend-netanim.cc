#include "routemend-netanim.h"

#include "ns3/animation-interface.h"
#include "ns3/simulator.h"

#include <dlfcn.h>
#include <filesystem>
#include <stdexcept>

namespace ns3::routemend
{

namespace
{

std::string
FindBeside(std::string core)
{
    const std::string module = "-core";
    const size_t at = core.rfind(module);
    if (at == std::string::npos)
    {
        return "libns3-netanim.so";
    }
    const std::filesystem::path twin = core.replace(at, module.size(), "-netanim");
    std::error_code ignored;
    if (!std::filesystem::exists(twin, ignored) && twin.parent_path().extension() == ".libs")
    {
        // In a Python wheel each name has a digest of its own in it.
        for (const auto& entry : std::filesystem::directory_iterator(twin.parent_path(), ignored))
        {
            if (entry.path().filename().string().find("-netanim") != std::string::npos)
            {
                return entry.path();
            }
        }
    }
    return twin;
}

/// A member of AnimationInterface, by the end of its symbol.
template <typename... Arguments>
auto
FindInNetAnim(const std::string& member)
{
    void* library = LoadNetAnim();
    const std::string symbol = "_ZN3ns318AnimationInterface" + member;
    void* found = library != nullptr ? dlsym(library, symbol.c_str()) : nullptr;
    if (found == nullptr)
    {
        throw std::runtime_error(std::string("cannot load ns-3's NetAnim: ") + dlerror());
    }
    return reinterpret_cast<void (*)(void*, Arguments...)>(found);
}

} // namespace

void*
LoadNetAnim()
{
    // It lies beside the core that is in use, under a name of the same form.
    Dl_info loaded{};
    dladdr(dlsym(RTLD_DEFAULT, "_ZN3ns39Simulator3NowEv"), &loaded);
    const std::string core = loaded.dli_fname != nullptr ? loaded.dli_fname : "";
    return dlopen(FindBeside(core).c_str(), RTLD_LAZY | RTLD_GLOBAL);
}

std::shared_ptr<void>
StartAnimation(const std::string& file, const Time& end)
{
    // A symbol spells out its arguments, so one that has changed is not found.
    const std::string text =
        _GLIBCXX_USE_CXX11_ABI ? "NSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE" : "Ss";
    const auto destroy = FindInNetAnim<>("D1Ev");
    void* animation = ::operator new(sizeof(AnimationInterface));
    FindInNetAnim<std::string>("C1E" + text)(animation, file);
    FindInNetAnim<uint64_t>("22SetMaxPktsPerTraceFileEm")(animation, UINT64_MAX);
    FindInNetAnim<Time>("11SetStopTimeENS_4TimeE")(animation, end);
    return {animation, [destroy](void* started) {
                destroy(started);
                ::operator delete(started);
            }};
}

} // namespace ns3::routemend
