#include "routemend-wifi-pattern.h"

#include "routemend-wifi-rates.h"
#include "routemend-wifi-settings.h"

#include "ns3/core-module.h"
#include "ns3/error-model.h"
#include "ns3/error-rate-model.h"
#include "ns3/interference-helper.h"
#include "ns3/phy-entity.h"
#include "ns3/threshold-preamble-detection-model.h"
#include "ns3/txop.h"
#include "ns3/wifi-mac-queue-scheduler.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-remote-station-manager.h"
#include "ns3/wifi-utils.h"

#include <set>

namespace ns3::routemend
{

namespace
{

constexpr double BASIC_MHZ = 20;
constexpr double DSSS_MHZ = 22;
constexpr uint32_t LONGEST_FRAME_BYTES = 2346;

void
RefuseIf(bool isBeyond, const std::string& what)
{
    if (isBeyond)
    {
        throw Refusal(what);
    }
}

template <typename Value>
Value
Read(const ObjectBase& object, const std::string& attribute)
{
    Value value;
    object.GetAttribute(attribute, value);
    return value;
}

/// For an attribute that an object cannot be asked for.
uint32_t
ReadCount(const ObjectFactory& factory, const std::string& name)
{
    std::ostringstream settings;
    settings << factory;
    if (const size_t at = settings.str().find(name + "="); at != std::string::npos)
    {
        return std::stoul(settings.str().substr(at + name.size() + 1));
    }
    TypeId::AttributeInformation attribute;
    factory.GetTypeId().LookupAttributeByName(name, &attribute);
    return std::stoul(attribute.initialValue->SerializeToString(attribute.checker));
}

/// An attribute that this version of ns-3 lacks has not changed.
void
RefuseIfChanged(const Object& object, const std::string& name)
{
    TypeId::AttributeInformation attribute;
    if (StringValue value; object.GetInstanceTypeId().LookupAttributeByName(name, &attribute) &&
                           object.GetAttributeFailSafe(name, value))
    {
        RefuseIf(value.Get() !=
                     attribute.originalInitialValue->SerializeToString(attribute.checker),
                 name + " = " + value.Get());
    }
}

uint64_t
ToNanoseconds(const Time& time)
{
    return time.GetNanoSeconds();
}

} // namespace

Refusal::Refusal(const std::string& what)
    : std::runtime_error("the fast radio cannot model " + what + "; use WifiPhy for that")
{
}

WifiPattern::WifiPattern(const WifiHelper& wifi,
                         const WifiPhyHelper& phy,
                         const WifiMacHelper& mac,
                         const Ptr<Node>& node)
    : device(CreateObject<WifiNetDevice>()),
      hasFlowControl(HasFlowControl(wifi))
{
    const WifiStandard standard = GetStandardOf(wifi);
    const std::set<WifiStandard> standards{WIFI_STANDARD_80211b,
                                           WIFI_STANDARD_80211a,
                                           WIFI_STANDARD_80211g,
                                           WIFI_STANDARD_80211p};
    RefuseIf(standards.count(standard) == 0,
             "802.11n or later, which WifiHelper gives unless SetStandard names b, a, g or p");
    const auto* yans = dynamic_cast<const YansWifiPhyHelper*>(&phy);
    RefuseIf(yans == nullptr, "another PHY than YansWifiPhy, such as SpectrumWifiPhy");
    channel = GetChannelOf(*yans);
    NS_ABORT_MSG_UNLESS(channel,
                        "routemend: the YansWifiPhyHelper has no channel; call SetChannel");
    const ObjectFactory manager = GetManagerOf(wifi);
    const std::string managerName = manager.GetTypeId().GetName();
    info.is_ideal = managerName == "ns3::IdealWifiManager";
    RefuseIf(!info.is_ideal && managerName != "ns3::ConstantRateWifiManager", managerName);

    YansWifiPhyHelper apart = *yans;
    apart.SetChannel(CreateObject<YansWifiChannel>());
    device->SetNode(node);
    device->SetStandard(standard);
    device->SetPhys(static_cast<const WifiPhyHelper&>(apart).Create(node, device));
    device->GetPhy()->ConfigureStandard(standard);
    device->SetRemoteStationManagers({manager.Create<WifiRemoteStationManager>()});
    mac.Create(device, standard);

    RefuseTheUnmodelled();
    ReadModes();
    ReadAccess(manager);
    ReadReception();
    WifiRates told(device);
    rates = told.List();
    thresholdDbm = told.GetDetectionDbm();
}

WifiPattern::~WifiPattern()
{
    device->Dispose();
}

bool
WifiPattern::SharesAirWith(const WifiPattern& other) const
{
    return channel == other.channel &&
           device->GetPhy()->GetChannelNumber() == other.device->GetPhy()->GetChannelNumber();
}

bool
WifiPattern::Matches(const WifiPattern& other) const
{
    return info == other.info && errors->GetInstanceTypeId() == other.errors->GetInstanceTypeId();
}

void
WifiPattern::RefuseTheUnmodelled() const
{
    const auto phy = device->GetPhy();
    const auto mac = device->GetMac();
    const auto manager = device->GetRemoteStationManager();
    const std::string macName = mac->GetInstanceTypeId().GetName();
    RefuseIf(macName != "ns3::AdhocWifiMac" && macName != "ns3::OcbWifiMac", macName);
    RefuseIf(mac->GetQosSupported(), "QosSupported");
    RefuseIf(manager->GetFragmentationThreshold() < LONGEST_FRAME_BYTES, "FragmentationThreshold");
    RefuseIf(mac->GetTxop()->GetWifiMacQueue()->GetMaxSize().GetUnit() != QueueSizeUnit::PACKETS,
             "a MaxSize in bytes");
    for (const std::string model : {"FrameCaptureModel", "PostReceptionErrorModel"})
    {
        RefuseIf(Read<PointerValue>(*phy, model).GetObject() != nullptr, "a " + model);
    }
    RefuseIfChanged(*phy, "Antennas");
    RefuseIfChanged(*phy, "PowerDensityLimit");
    RefuseIfChanged(*manager, "DefaultTxPowerLevel");
    RefuseIfChanged(*mac->GetMacQueueScheduler(), "DropPolicy");
    TimeValue rtsAbove;
    manager->GetAttributeFailSafe("RtsCtsTxDurationThresh", rtsAbove);
    RefuseIf(!rtsAbove.Get().IsZero(), "RtsCtsTxDurationThresh");
}

uint8_t
WifiPattern::NumberOf(const WifiMode& mode) const
{
    const auto modes = device->GetPhy()->GetModeList();
    const auto found = std::find(modes.begin(), modes.end(), mode);
    RefuseIf(found == modes.end(),
             "the mode " + mode.GetUniqueName() + ", which is not of this standard");
    return std::distance(modes.begin(), found);
}

void
WifiPattern::ReadModes()
{
    const auto phy = device->GetPhy();
    const auto manager = device->GetRemoteStationManager();
    // An ad hoc MAC does so for each neighbour. That makes the mandatory modes basic.
    manager->AddAllSupportedModes(Mac48Address("02:00:00:00:00:00"));
    for (const WifiMode& mode : phy->GetModeList())
    {
        const WifiTxVector& vector = vectors.emplace_back(MakeTxVector(device, mode));
        const auto entity = phy->GetPhyEntity(mode.GetModulationClass());
        const double megahertz = vector.GetChannelWidth();
        double idealRatio = 0;
        if (info.is_ideal)
        {
            // The ideal manager takes all OFDM for 20 MHz wide.
            WifiTxVector assumed = vector;
            assumed.SetChannelWidth(
                static_cast<uint16_t>(megahertz == DSSS_MHZ ? DSSS_MHZ : BASIC_MHZ));
            idealRatio =
                assumed.GetChannelWidth() *
                phy->CalculateSnr(assumed, Read<DoubleValue>(*manager, "BerThreshold").Get());
        }
        info.modes.push_back({static_cast<double>(mode.GetDataRate(vector)),
                              megahertz,
                              ToNanoseconds(entity->GetDuration(WIFI_PPDU_FIELD_PREAMBLE, vector)),
                              ToNanoseconds(WifiPhy::CalculatePhyPreambleAndHeaderDuration(vector)),
                              NumberOf(entity->GetSigMode(WIFI_PPDU_FIELD_NON_HT_HEADER, vector)),
                              NumberOf(manager->GetControlAnswerMode(mode)),
                              mode.IsMandatory(),
                              idealRatio});
    }
    info.broadcast_mode = NumberOf(manager->GetNonUnicastMode());
    if (!info.is_ideal)
    {
        info.data_mode = NumberOf(Read<WifiModeValue>(*manager, "DataMode").Get());
    }
}

void
WifiPattern::ReadAccess(const ObjectFactory& manager)
{
    const auto phy = device->GetPhy();
    const auto txop = device->GetMac()->GetTxop();
    info.slot = ToNanoseconds(phy->GetSlot());
    info.sifs = ToNanoseconds(phy->GetSifs());
    info.difs = info.sifs + txop->GetAifsn() * info.slot;
    info.detection = ToNanoseconds(WifiPhy::GetPreambleDetectionDuration());
    info.least_window = txop->GetMinCw() + 1;
    info.most_window = txop->GetMaxCw() + 1;
    // From ns-3.44 there is one limit.
    UintegerValue limit;
    const bool hasOneLimit = device->GetMac()->GetAttributeFailSafe("FrameRetryLimit", limit);
    info.short_tries = hasOneLimit ? limit.Get() : ReadCount(manager, "MaxSsrc");
    info.long_tries = hasOneLimit ? limit.Get() : ReadCount(manager, "MaxSlrc");
    info.queue_packets = txop->GetWifiMacQueue()->GetMaxSize().GetValue();
    info.queue_lifetime = ToNanoseconds(txop->GetWifiMacQueue()->GetMaxDelay());
    info.rts_above_bytes = std::min(ReadCount(manager, "RtsCtsThreshold"), LONGEST_FRAME_BYTES);
    // Without RTS, scripts leave its mode at a default that is of another standard.
    if (info.rts_above_bytes < LONGEST_FRAME_BYTES && !info.is_ideal)
    {
        info.rts_mode =
            NumberOf(Read<WifiModeValue>(*device->GetRemoteStationManager(), "ControlMode").Get());
    }
    RefuseIf(info.rts_above_bytes < LONGEST_FRAME_BYTES && info.is_ideal &&
                 phy->GetChannelWidth() < BASIC_MHZ,
             "RtsCtsThreshold with the ideal manager on 802.11p, whose RTS is too wide");
}

void
WifiPattern::ReadReception()
{
    const auto phy = device->GetPhy();
    const auto interference = GetInterferenceOf(*phy);
    errors = interference->GetErrorRateModel();
    UintegerValue longChunk(UINT32_MAX);
    errors->GetAttributeFailSafe("SizeThreshold", longChunk);
    info.long_chunk_bits = std::min<uint64_t>(8 * longChunk.Get(), UINT32_MAX);
    // DSSS too is received on 20 MHz.
    const double megahertz = std::min<double>(phy->GetChannelWidth(), BASIC_MHZ);
    info.noise_dbm = GetThermalNoiseDbm(megahertz) + RatioToDb(GetNoiseFigureOf(*interference));
    info.sensitivity_dbm = phy->GetRxSensitivity();
    info.busy_dbm =
        std::min<double>(phy->GetCcaEdThreshold(),
                         phy->GetCcaSensitivityThreshold() + RatioToDb(megahertz / BASIC_MHZ));
    info.preamble_dbm = -HUGE_VAL;
    info.preamble_db = -HUGE_VAL;
    if (const auto model = Read<PointerValue>(*phy, "PreambleDetectionModel").GetObject())
    {
        RefuseIf(model->GetInstanceTypeId() != ThresholdPreambleDetectionModel::GetTypeId(),
                 model->GetInstanceTypeId().GetName());
        info.preamble_dbm = Read<DoubleValue>(*model, "MinimumRssi").Get();
        info.preamble_db = Read<DoubleValue>(*model, "Threshold").Get();
    }
}

} // namespace ns3::routemend
