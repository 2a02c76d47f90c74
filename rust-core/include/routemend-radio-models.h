// What the core's fast radio asks of a simulator: `radio::Models`, in C++.

#ifndef ROUTEMEND_RADIO_MODELS_H
#define ROUTEMEND_RADIO_MODELS_H

#include <cstdint>

namespace ns3::routemend::core
{

class RadioModels
{
  public:
    virtual ~RadioModels() = default;
    /// In nanoseconds.
    virtual uint64_t GetAirtime(uint8_t mode, uint32_t bytes) const = 0;
    virtual double GetSuccess(uint8_t mode, double ratio, uint32_t bits) const = 0;
    virtual double GetReceivedDbm(double transmitDbm, uint32_t from, uint32_t to) const = 0;
};

} // namespace ns3::routemend::core

#endif
