// One round of saturated WiFi 7 uplink traffic, for ns-3 3.44.
//
//   scenario RUN WARM_UP_S MEASURE_S < description
//
// The description has one record a line, links first, and numbers each kind from 0:
//
//   radio POWER_DBM PATH_LOSS_EXPONENT MIN_DISTANCE_M
//   link BAND CHANNEL LOSS_AT_1_M_DB          BAND is 2.4, 5 or 6; every device has every link
//   ap X_M Y_M
//   station X_M Y_M AP LINKS                  LINKS is a list such as 0,2
//
// The output has a line for each station: the Mbit/s that its AP acknowledged during the
// measurement, then for each link the data frames that it sent there in the whole run.

#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/eht-configuration.h>
#include <ns3/eht-phy.h>
#include <ns3/error-rate-model.h>
#include <ns3/interference-helper.h>
#include <ns3/node.h>
#include <ns3/preamble-detection-model.h>
#include <ns3/propagation-delay-model.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/simulator.h>
#include <ns3/ssid.h>
#include <ns3/sta-wifi-mac.h>
#include <ns3/string.h>
#include <ns3/uinteger.h>
#include <ns3/wifi-helper.h>
#include <ns3/wifi-mac-queue.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-psdu.h>
#include <ns3/wifi-utils.h>
#include <ns3/yans-wifi-channel.h>
#include <ns3/yans-wifi-phy.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

using namespace ns3;

namespace {

constexpr uint32_t kPacketBytes = 1500;
constexpr uint16_t kEtherType = 0x88b5;  // Set aside for experiments; no IP stack is needed.
constexpr uint32_t kAmpduBytes = 65535;
// Two packets to a frame, as is common in hardware; it also halves the simulator's events.
constexpr uint32_t kAmsduBytes = 3839;
// Wide enough for a full aggregate on every link, or it would hold multi-link stations back.
constexpr uint32_t kBlockAckWindow = 256;
constexpr double kNoiseDbm = -94;  // Thermal noise in 20 MHz and ns-3's 7 dB noise figure.
constexpr double kBitErrorRate = 1e-6;
constexpr int kHighestMcs = 13;
constexpr double kSetUpLimitS = 5;

struct Radio {
  double powerDbm, pathLossExponent, minDistanceM;
};

struct Link {
  std::string band;
  int channel;
  double lossAt1mDb;
};

struct Station {
  Vector position;
  size_t ap;
  std::string links;
  Ptr<WifiNetDevice> device;
  Address apAddress;
  uint64_t ackedBytes = 0;
  std::vector<uint64_t> dataFrames;
};

struct Scenario {
  Radio radio;
  std::vector<Link> links;
  std::vector<Vector> aps;
  std::vector<Station> stations;
};

[[noreturn]] void Fail(const std::string& message) {
  std::cerr << message << std::endl;
  std::_Exit(1);
}

Scenario Read(std::istream& in) {
  Scenario scenario{};
  for (std::string kind; in >> kind;) {
    if (kind == "radio") {
      auto& radio = scenario.radio;
      in >> radio.powerDbm >> radio.pathLossExponent >> radio.minDistanceM;
    } else if (kind == "link") {
      auto& link = scenario.links.emplace_back();
      in >> link.band >> link.channel >> link.lossAt1mDb;
    } else if (kind == "ap") {
      auto& position = scenario.aps.emplace_back();
      in >> position.x >> position.y;
    } else if (kind == "station") {
      auto& station = scenario.stations.emplace_back();
      in >> station.position.x >> station.position.y >> station.ap >> station.links;
    } else {
      Fail("unknown record: " + kind);
    }
    if (!in) Fail("malformed record: " + kind);
  }
  return scenario;
}

Ptr<PropagationLossModel> PathLoss(const Radio& radio, const Link& link) {
  auto loss = CreateObject<LogDistancePropagationLossModel>();
  loss->SetPathLossExponent(radio.pathLossExponent);
  loss->SetReference(radio.minDistanceM, link.lossAt1mDb + 10 * radio.pathLossExponent *
                                                               std::log10(radio.minDistanceM));
  return loss;
}

// ns-3 offers multi-link devices only on its spectrum PHY. Separate 20 MHz channels need no
// spectrum model, so this gives each link the much cheaper Yans PHY and a channel of its own.
class MultiLinkPhyHelper : public WifiPhyHelper {
 public:
  explicit MultiLinkPhyHelper(const Scenario& scenario) : WifiPhyHelper(scenario.links.size()) {
    for (const auto& link : scenario.links) {
      const uint8_t id = m_channels.size();
      const auto band = link.band == "2.4" ? "2_4" : link.band;
      m_phys.at(id).SetTypeId("ns3::YansWifiPhy");
      Set(id, "ChannelSettings",
          StringValue("{" + std::to_string(link.channel) + ", 20, BAND_" + band + "GHZ, 0}"));
      auto channel = m_channels.emplace_back(CreateObject<YansWifiChannel>());
      channel->SetPropagationLossModel(PathLoss(scenario.radio, link));
      channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    }
    Set("TxPowerStart", DoubleValue(scenario.radio.powerDbm));
    Set("TxPowerEnd", DoubleValue(scenario.radio.powerDbm));
    SetInterferenceHelper("ns3::InterferenceHelper");
    SetErrorRateModel("ns3::TableBasedErrorRateModel");
  }

  std::vector<Ptr<WifiPhy>> Create(Ptr<Node>, Ptr<WifiNetDevice> device) const override {
    std::vector<Ptr<WifiPhy>> phys;
    for (size_t id = 0; id < m_channels.size(); ++id) {
      auto phy = m_phys[id].Create<YansWifiPhy>();
      phy->SetInterferenceHelper(m_interferenceHelper.Create<InterferenceHelper>());
      phy->SetErrorRateModel(m_errorRateModel[id].Create<ErrorRateModel>());
      phy->SetPreambleDetectionModel(m_preambleDetectionModel[id].Create<PreambleDetectionModel>());
      phy->SetChannel(m_channels[id]);
      phy->SetDevice(device);
      phys.push_back(phy);
    }
    return phys;
  }

 private:
  std::vector<Ptr<YansWifiChannel>> m_channels;
};

Ptr<WifiNetDevice> Install(const WifiPhyHelper& phy, const std::string& role, size_t ap,
                           const Vector& position) {
  auto node = CreateObject<Node>();
  auto mobility = CreateObject<ConstantPositionMobilityModel>();
  mobility->SetPosition(position);
  node->AggregateObject(mobility);

  WifiHelper wifi;
  wifi.SetStandard(WIFI_STANDARD_80211be);
  wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
  wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(800)));
  wifi.ConfigEhtOptions("TidToLinkMappingNegSupport", StringValue("ANY_LINK_SET"));
  wifi.DisableFlowControl();
  WifiMacHelper mac;
  mac.SetType(role, "Ssid", SsidValue(Ssid("ap" + std::to_string(ap))),
              "BE_MaxAmpduSize", UintegerValue(kAmpduBytes),
              "BE_MaxAmsduSize", UintegerValue(kAmsduBytes),
              "MpduBufferSize", UintegerValue(kBlockAckWindow));
  return DynamicCast<WifiNetDevice>(wifi.Install(phy, mac, node).Get(0));
}

// Nothing moves or fades, so rate control would settle on the fastest scheme that the SNR
// supports. Starting there saves the warm-up that it would need.
WifiMode FastestMode(Ptr<WifiPhy> phy, double rssiDbm) {
  WifiTxVector txVector;
  txVector.SetChannelWidth(20);
  txVector.SetNss(1);
  for (int mcs = kHighestMcs; mcs > 0; --mcs) {
    txVector.SetMode(EhtPhy::GetEhtMcs(mcs));
    if (phy->CalculateSnr(txVector, kBitErrorRate) <= DbToRatio(rssiDbm - kNoiseDbm)) {
      return txVector.GetMode();
    }
  }
  return EhtPhy::GetEhtMcs(0);
}

void Join(Station& station, Ptr<WifiNetDevice> ap, const Scenario& scenario) {
  auto device = station.device;
  station.apAddress = ap->GetAddress();
  const StringValue mapping("0,1,2,3,4,5,6,7 " + station.links);
  device->GetEhtConfiguration()->SetAttribute("TidToLinkMappingUl", mapping);
  device->GetEhtConfiguration()->SetAttribute("TidToLinkMappingDl", mapping);

  // Counted when acknowledged, not when the AP passes them up: its reordering buffer holds back
  // more of a multi-link station's packets, which a short run would take for lost throughput.
  auto acknowledge = [&bytes = station.ackedBytes](Ptr<const WifiMpdu> mpdu) {
    const auto& header = mpdu->GetHeader();
    if (!header.HasData()) return;
    bytes += kPacketBytes * (header.IsQosAmsdu() ? std::distance(mpdu->begin(), mpdu->end()) : 1);
  };
  device->GetMac()->TraceConnectWithoutContext("AckedMpdu",
                                               Callback<void, Ptr<const WifiMpdu>>(acknowledge));

  station.dataFrames.resize(scenario.links.size());
  for (size_t id = 0; id < scenario.links.size(); ++id) {
    const double rssiDbm = PathLoss(scenario.radio, scenario.links[id])
                               ->CalcRxPower(scenario.radio.powerDbm,
                                             device->GetNode()->GetObject<MobilityModel>(),
                                             ap->GetNode()->GetObject<MobilityModel>());
    auto phy = device->GetPhy(id);
    device->GetRemoteStationManager(id)->SetAttribute("DataMode",
                                                      WifiModeValue(FastestMode(phy, rssiDbm)));
    auto count = [&frames = station.dataFrames[id]](WifiConstPsduMap psdus, WifiTxVector, double) {
      frames += psdus.begin()->second->GetHeader(0).HasData();
    };
    phy->TraceConnectWithoutContext("PhyTxPsduBegin",
                                    Callback<void, WifiConstPsduMap, WifiTxVector, double>(count));
  }
}

void Build(Scenario& scenario) {
  // A station that loses the contention for a while must not give up its AP or its packets.
  Config::SetDefault("ns3::StaWifiMac::MaxMissedBeacons", UintegerValue(1000));
  Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(Seconds(1000)));

  const MultiLinkPhyHelper phy(scenario);
  std::vector<Ptr<WifiNetDevice>> aps;
  for (const auto& position : scenario.aps) {
    aps.push_back(Install(phy, "ns3::ApWifiMac", aps.size(), position));
    aps.back()->SetReceiveCallback(NetDevice::ReceiveCallback(
        [](Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address&) { return true; }));
  }
  for (auto& station : scenario.stations) {
    station.device = Install(phy, "ns3::StaWifiMac", station.ap, station.position);
    Join(station, aps.at(station.ap), scenario);
  }
}

void RunFor(double seconds) {
  Simulator::Stop(Seconds(seconds));
  Simulator::Run();
}

void RunUntil(auto done, const std::string& failure) {
  while (!done()) {
    if (Simulator::Now() > Seconds(kSetUpLimitS)) Fail(failure);
    RunFor(0.005);
  }
}

void Send(const Station& station) {
  station.device->Send(Create<Packet>(kPacketBytes), station.apAddress, kEtherType);
}

// Idle air costs next to nothing to simulate, so association and the block-ack agreements, which
// the first packets set off, are all finished before the load starts.
void SetUp(const std::vector<Station>& stations) {
  for (size_t index = 0; index < stations.size(); ++index) {
    auto mac = DynamicCast<StaWifiMac>(stations[index].device->GetMac());
    RunUntil([&] { return mac->IsAssociated(); },
             "station " + std::to_string(index) + " did not associate");
  }
  RunFor(0.05);  // The other links wake from power save.
  for (size_t index = 0; index < stations.size(); ++index) {
    const auto& station = stations[index];
    Send(station);
    Send(station);
    RunUntil([&] { return station.ackedBytes == 2 * kPacketBytes; },
             "station " + std::to_string(index) + " could not reach its AP");
  }
}

// Topping the queue up saturates it without making packets that would only be dropped.
void Saturate(const Station* station) {
  const auto links = 1 + std::ranges::count(station->links, ',');
  auto queue = station->device->GetMac()->GetTxopQueue(AC_BE);
  for (int64_t bytes = queue->GetNBytes(); bytes < (links + 1) * kAmpduBytes;
       bytes += kPacketBytes) {
    Send(*station);
  }
  Simulator::Schedule(MilliSeconds(1), &Saturate, station);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) Fail("usage: scenario RUN WARM_UP_S MEASURE_S < description");
  RngSeedManager::SetRun(std::stoull(argv[1]));
  const double warmUpS = std::stod(argv[2]), measureS = std::stod(argv[3]);

  auto scenario = Read(std::cin);
  Build(scenario);
  SetUp(scenario.stations);
  for (const auto& station : scenario.stations) Saturate(&station);
  RunFor(warmUpS);
  for (auto& station : scenario.stations) station.ackedBytes = 0;
  RunFor(measureS);

  for (const auto& station : scenario.stations) {
    std::cout << station.ackedBytes * 8 / measureS / 1e6;
    for (auto frames : station.dataFrames) std::cout << ' ' << frames;
    std::cout << std::endl;
  }
  std::_Exit(0);  // Taking the simulation apart would only cost time.
}
