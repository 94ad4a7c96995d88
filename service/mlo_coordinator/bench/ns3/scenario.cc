// One round of WiFi 7 traffic, for ns-3 3.44.
//
//   scenario RUN WARM_UP_S MEASURE_S < description
//
// The description has one record a line, in this order, and numbers each kind from 0:
//
//   link BAND PHY                             BAND is 2.4, 5 or 6; PHY is yans or spectrum; every
//                                             device has every link
//   ap POWER_DBM CENTRE WIDTH_MHZ PRIMARY...  for each link; PRIMARY counts 20 MHz parts from 0
//   station POWER_DBM AP LINKS DIRECTION MBPS LINKS is a list such as 0,2; DIRECTION is up or down;
//                                             MBPS is the demand, or -1 for no end of it
//   place DEVICE X_M Y_M                      for delays; the devices are the APs, then the stations
//   loss DEVICE DEVICE DB...                  on each link
//   airtime                                   optional; asks for the last line of the output
//
// The output has a line for each station: the Mbit/s acknowledged during the measurement, then for
// each link the data frames sent there in the whole run, then for each link the PHY rate in Mbit/s.
// The last line has, by AP and then by link, the share of the measurement that it and its stations
// spent sending.

#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/constant-position-mobility-model.h>
#include <ns3/constant-rate-wifi-manager.h>
#include <ns3/double.h>
#include <ns3/eht-configuration.h>
#include <ns3/eht-phy.h>
#include <ns3/error-rate-model.h>
#include <ns3/frame-exchange-manager.h>
#include <ns3/interference-helper.h>
#include <ns3/multi-model-spectrum-channel.h>
#include <ns3/node.h>
#include <ns3/preamble-detection-model.h>
#include <ns3/propagation-delay-model.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/queue-size.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/simulator.h>
#include <ns3/spectrum-wifi-phy.h>
#include <ns3/ssid.h>
#include <ns3/sta-wifi-mac.h>
#include <ns3/string.h>
#include <ns3/uinteger.h>
#include <ns3/wifi-bandwidth-filter.h>
#include <ns3/wifi-helper.h>
#include <ns3/wifi-mac-queue.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-phy-common.h>
#include <ns3/wifi-psdu.h>
#include <ns3/wifi-utils.h>
#include <ns3/yans-wifi-channel.h>
#include <ns3/yans-wifi-phy.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <map>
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
constexpr double kAdjacentChannelDb = -24;  // The transmit mask, summed over the next channel.
constexpr double kBitErrorRate = 1e-6;
constexpr int kHighestMcs = 13;
constexpr double kSetUpLimitS = 5;
constexpr double kTopUpS = 0.001;
// What a flow may have queued at its AP, as TCP's window would limit it.
constexpr uint32_t kDownlinkWindowBytes = 4 * kAmpduBytes;

struct Link {
  std::string band, phy;
  Ptr<MatrixPropagationLossModel> loss = CreateObject<MatrixPropagationLossModel>();
};

struct Tuning {
  int centre, widthMhz, primaryIndex;
};

struct Device {
  double powerDbm;
  std::vector<Tuning> channels;
  Ptr<MobilityModel> place = CreateObject<ConstantPositionMobilityModel>();
  Ptr<WifiNetDevice> wifi;
};

struct Station : Device {
  size_t ap;
  std::string links;
  bool uplink;
  double demandMbps;
  Ptr<WifiNetDevice> sender, receiver;
  double unsentBytes = 0;
  uint64_t ackedBytes = 0;
  std::vector<uint64_t> dataFrames;
  std::vector<double> phyMbps;
};

struct Scenario {
  std::vector<Link> links;
  std::vector<Device> aps;
  std::vector<Station> stations;
  std::map<Mac48Address, Station*> byAddress;  // Of the device, and of each of its links.
  bool printsAirtime;
  std::vector<double> sendingS;  // By AP, then by link.

  Device& At(size_t index) {
    return index < aps.size() ? aps[index] : stations.at(index - aps.size());
  }

  // The station whose data this frame carries, if it carries any.
  Station* Owner(const WifiMacHeader& header) const {
    if (!header.HasData()) return nullptr;
    const auto found = byAddress.find(header.IsToDs() ? header.GetAddr2() : header.GetAddr1());
    return found == byAddress.end() ? nullptr : found->second;
  }
};

[[noreturn]] void Fail(const std::string& message) {
  std::cerr << message << std::endl;
  std::_Exit(1);
}

Scenario Read(std::istream& in) {
  Scenario scenario{};
  for (std::string kind; in >> kind;) {
    if (kind == "link") {
      auto& link = scenario.links.emplace_back();
      in >> link.band >> link.phy;
    } else if (kind == "ap") {
      auto& ap = scenario.aps.emplace_back();
      in >> ap.powerDbm;
      ap.channels.resize(scenario.links.size());
      for (auto& own : ap.channels) in >> own.centre >> own.widthMhz >> own.primaryIndex;
    } else if (kind == "station") {
      auto& station = scenario.stations.emplace_back();
      std::string direction;
      in >> station.powerDbm >> station.ap >> station.links >> direction >> station.demandMbps;
      station.uplink = direction == "up";
      station.channels = scenario.aps.at(station.ap).channels;
    } else if (kind == "place") {
      size_t device;
      Vector position;
      in >> device >> position.x >> position.y;
      scenario.At(device).place->SetPosition(position);
    } else if (kind == "loss") {
      size_t one, other;
      in >> one >> other;
      for (auto& link : scenario.links) {
        double lossDb;
        in >> lossDb;
        link.loss->SetLoss(scenario.At(one).place, scenario.At(other).place, lossDb);
      }
    } else if (kind == "airtime") {
      scenario.printsAirtime = true;
    } else {
      Fail("unknown record: " + kind);
    }
    if (!in) Fail("malformed record: " + kind);
  }
  return scenario;
}

// A fixed scheme for each peer. Nothing moves or fades, so rate control would settle on the fastest
// that the SINR supports, and starting there saves the warm-up that it would need.
class SettledRates : public ConstantRateWifiManager {
 public:
  static TypeId GetTypeId() {
    static TypeId id =
        TypeId("SettledRates").SetParent<ConstantRateWifiManager>().AddConstructor<SettledRates>();
    return id;
  }

  std::map<Mac48Address, WifiMode> modes;

 private:
  WifiTxVector DoGetDataTxVector(WifiRemoteStation* peer, MHz_u allowedWidth) override {
    return WifiTxVector(modes.at(peer->m_state->m_address), GetDefaultTxPowerLevel(),
                        WIFI_PREAMBLE_EHT_MU, NanoSeconds(800), 1, 1, 0,
                        std::min(allowedWidth, GetPhy()->GetChannelWidth()), GetAggregation(peer));
  }
};

// ns-3 offers multi-link devices only on its spectrum PHY. Channels that never partly overlap need
// no spectrum model, so this gives each link a medium of its own, which may be the cheaper Yans.
class MultiLinkPhyHelper : public WifiPhyHelper {
 public:
  explicit MultiLinkPhyHelper(const Scenario& scenario)
      : WifiPhyHelper(scenario.links.size()), m_links(scenario.links) {
    for (const auto& link : scenario.links) {
      auto& factory = m_phys.at(m_channels.size());
      const auto delay = CreateObject<ConstantSpeedPropagationDelayModel>();
      if (link.phy == "spectrum") {
        factory.SetTypeId("ns3::SpectrumWifiPhy");
        auto channel = CreateObject<MultiModelSpectrumChannel>();
        channel->AddPropagationLossModel(link.loss);
        channel->SetPropagationDelayModel(delay);
        channel->AddSpectrumTransmitFilter(CreateObject<WifiBandwidthFilter>());
        m_channels.push_back(channel);
      } else {
        factory.SetTypeId("ns3::YansWifiPhy");
        auto channel = CreateObject<YansWifiChannel>();
        channel->SetPropagationLossModel(link.loss);
        channel->SetPropagationDelayModel(delay);
        m_channels.push_back(channel);
      }
    }
    SetInterferenceHelper("ns3::InterferenceHelper");
    SetErrorRateModel("ns3::TableBasedErrorRateModel");
  }

  void Tune(const Device& device) {
    for (uint8_t id = 0; id < m_links.size(); ++id) {
      const auto& link = m_links[id];
      const auto band = link.band == "2.4" ? "2_4" : link.band;
      const auto& own = device.channels[id];
      Set(id, "ChannelSettings",
          StringValue("{" + std::to_string(own.centre) + ", " + std::to_string(own.widthMhz) +
                      ", BAND_" + band + "GHZ, " + std::to_string(own.primaryIndex) + "}"));
    }
    Set("TxPowerStart", DoubleValue(device.powerDbm));
    Set("TxPowerEnd", DoubleValue(device.powerDbm));
  }

  std::vector<Ptr<WifiPhy>> Create(Ptr<Node> node, Ptr<WifiNetDevice> device) const override {
    std::vector<Ptr<WifiPhy>> phys;
    for (size_t id = 0; id < m_channels.size(); ++id) {
      auto phy = m_phys[id].Create<WifiPhy>();
      phy->SetInterferenceHelper(m_interferenceHelper.Create<InterferenceHelper>());
      phy->SetErrorRateModel(m_errorRateModel[id].Create<ErrorRateModel>());
      phy->SetPreambleDetectionModel(m_preambleDetectionModel[id].Create<PreambleDetectionModel>());
      if (auto spectrum = DynamicCast<SpectrumWifiPhy>(phy)) {
        spectrum->AddChannel(DynamicCast<SpectrumChannel>(m_channels[id]));
        spectrum->SetMobility(node->GetObject<MobilityModel>());
      } else {
        DynamicCast<YansWifiPhy>(phy)->SetChannel(DynamicCast<YansWifiChannel>(m_channels[id]));
      }
      phy->SetDevice(device);
      phys.push_back(phy);
    }
    return phys;
  }

 private:
  std::vector<Link> m_links;
  std::vector<Ptr<Channel>> m_channels;
};

void Install(MultiLinkPhyHelper& phy, const std::string& role, size_t ap, Device& device) {
  auto node = CreateObject<Node>();
  node->AggregateObject(device.place);
  phy.Tune(device);

  WifiHelper wifi;
  wifi.SetStandard(WIFI_STANDARD_80211be);
  wifi.SetRemoteStationManager(SettledRates::GetTypeId().GetName());
  wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(800)));
  wifi.ConfigEhtOptions("TidToLinkMappingNegSupport", StringValue("ANY_LINK_SET"));
  wifi.DisableFlowControl();
  WifiMacHelper mac;
  mac.SetType(role, "Ssid", SsidValue(Ssid("ap" + std::to_string(ap))),
              "BE_MaxAmpduSize", UintegerValue(kAmpduBytes),
              "BE_MaxAmsduSize", UintegerValue(kAmsduBytes),
              "MpduBufferSize", UintegerValue(kBlockAckWindow));
  device.wifi = DynamicCast<WifiNetDevice>(wifi.Install(phy, mac, node).Get(0));
  device.wifi->SetReceiveCallback(NetDevice::ReceiveCallback(
      [](Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address&) { return true; }));
}

// What leaks from the APs on the next channel, which do not defer. A rate that ignored it would
// lose every frame.
double LeakageW(const Device& to, Scenario& scenario, uint8_t id) {
  const auto& link = scenario.links[id];
  const auto& own = to.channels[id];
  double leakageW = 0;
  for (const auto& ap : scenario.aps) {
    const auto& other = ap.channels[id];
    const int gapMhz = 5 * std::abs(own.centre - other.centre) - (own.widthMhz + other.widthMhz) / 2;
    if (link.phy == "spectrum" && gapMhz >= 0 && gapMhz < other.widthMhz) {
      const double heardDbm = link.loss->CalcRxPower(ap.powerDbm, ap.place, to.place);
      leakageW += DbmToW(heardDbm + kAdjacentChannelDb - 16.0 * gapMhz / other.widthMhz);
    }
  }
  return leakageW;
}

WifiMode FastestMode(Ptr<WifiPhy> phy, double rssiDbm, double leakageW) {
  WifiTxVector txVector;
  txVector.SetChannelWidth(phy->GetChannelWidth());
  txVector.SetNss(1);
  const double noiseDbm = WToDbm(DbmToW(kNoiseDbm) * phy->GetChannelWidth() / 20 + leakageW);
  for (int mcs = kHighestMcs; mcs > 0; --mcs) {
    txVector.SetMode(EhtPhy::GetEhtMcs(mcs));
    if (phy->CalculateSnr(txVector, kBitErrorRate) <= DbToRatio(rssiDbm - noiseDbm)) {
      return txVector.GetMode();
    }
  }
  return EhtPhy::GetEhtMcs(0);
}

Mac48Address LinkAddress(const Device& device, uint8_t id) {
  return device.wifi->GetMac()->GetFrameExchangeManager(id)->GetAddress();
}

// Fixes the scheme from one device to another on a link, and returns its PHY rate in Mbit/s.
double Settle(const Device& from, const Device& to, Scenario& scenario, uint8_t id) {
  auto phy = from.wifi->GetPhy(id);
  const double rssiDbm = scenario.links[id].loss->CalcRxPower(from.powerDbm, from.place, to.place);
  const auto mode = FastestMode(phy, rssiDbm, LeakageW(to, scenario, id));
  auto& modes = DynamicCast<SettledRates>(from.wifi->GetRemoteStationManager(id))->modes;
  modes[LinkAddress(to, id)] = modes[to.wifi->GetMac()->GetAddress()] = mode;
  return mode.GetDataRate(phy->GetChannelWidth(), NanoSeconds(800), 1) / 1e6;
}

void Join(Station& station, Scenario& scenario) {
  const auto& ap = scenario.aps.at(station.ap);
  station.sender = station.uplink ? station.wifi : ap.wifi;
  station.receiver = station.uplink ? ap.wifi : station.wifi;
  const StringValue mapping("0,1,2,3,4,5,6,7 " + station.links);
  station.wifi->GetEhtConfiguration()->SetAttribute("TidToLinkMappingUl", mapping);
  station.wifi->GetEhtConfiguration()->SetAttribute("TidToLinkMappingDl", mapping);

  scenario.byAddress[station.wifi->GetMac()->GetAddress()] = &station;
  station.dataFrames.resize(scenario.links.size());
  for (uint8_t id = 0; id < scenario.links.size(); ++id) {
    scenario.byAddress[LinkAddress(station, id)] = &station;
    const double upMbps = Settle(station, ap, scenario, id);
    const double downMbps = Settle(ap, station, scenario, id);
    station.phyMbps.push_back(station.uplink ? upMbps : downMbps);
  }
}

// Bytes count when they are acknowledged, not when the receiver passes them up: its reordering
// buffer holds back more of a multi-link flow, which a short run would take for lost throughput.
void Count(const Device& device, size_t ap, Scenario& scenario) {
  auto acknowledge = [&scenario](Ptr<const WifiMpdu> mpdu) {
    const auto& header = mpdu->GetHeader();
    if (auto* station = scenario.Owner(header)) {
      station->ackedBytes +=
          kPacketBytes * (header.IsQosAmsdu() ? std::distance(mpdu->begin(), mpdu->end()) : 1);
    }
  };
  device.wifi->GetMac()->TraceConnectWithoutContext(
      "AckedMpdu", Callback<void, Ptr<const WifiMpdu>>(acknowledge));
  for (uint8_t id = 0; id < scenario.links.size(); ++id) {
    const auto band = device.wifi->GetPhy(id)->GetPhyBand();
    auto count = [&scenario, ap, id, band](WifiConstPsduMap psdus, WifiTxVector txVector, double) {
      scenario.sendingS[ap * scenario.links.size() + id] +=
          WifiPhy::CalculateTxDuration(psdus, txVector, band).GetSeconds();
      if (auto* station = scenario.Owner(psdus.begin()->second->GetHeader(0))) {
        ++station->dataFrames[id];
      }
    };
    device.wifi->GetPhy(id)->TraceConnectWithoutContext(
        "PhyTxPsduBegin", Callback<void, WifiConstPsduMap, WifiTxVector, double>(count));
  }
}

void Build(Scenario& scenario) {
  // A station that loses the contention for a while must not give up its AP or its packets.
  Config::SetDefault("ns3::StaWifiMac::MaxMissedBeacons", UintegerValue(1000));
  Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(Seconds(1000)));
  Config::SetDefault("ns3::WifiMacQueue::MaxSize", QueueSizeValue(QueueSize("100000p")));

  scenario.sendingS.resize(scenario.aps.size() * scenario.links.size());
  MultiLinkPhyHelper phy(scenario);
  for (size_t index = 0; index < scenario.aps.size(); ++index) {
    Install(phy, "ns3::ApWifiMac", index, scenario.aps[index]);
    Count(scenario.aps[index], index, scenario);
  }
  for (auto& station : scenario.stations) {
    Install(phy, "ns3::StaWifiMac", station.ap, station);
    Join(station, scenario);
    Count(station, station.ap, scenario);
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
  station.sender->Send(Create<Packet>(kPacketBytes), station.receiver->GetAddress(), kEtherType);
}

// Idle air costs next to nothing to simulate, so association and the block-ack agreements, which
// the first packets set off, are all finished before the load starts.
void SetUp(const std::vector<Station>& stations) {
  for (size_t index = 0; index < stations.size(); ++index) {
    auto mac = DynamicCast<StaWifiMac>(stations[index].wifi->GetMac());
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

// Topping the queue up meets the demand without making packets that would only be dropped.
void TopUp(Station* station) {
  const auto links = 1 + std::ranges::count(station->links, ',');
  const double window = station->uplink ? (links + 1) * kAmpduBytes : kDownlinkWindowBytes;
  const double arrived = station->demandMbps < 0 ? window : station->demandMbps * 1e6 / 8 * kTopUpS;
  station->unsentBytes = std::min(station->unsentBytes + arrived, window);
  const WifiContainerQueueId flow{WIFI_QOSDATA_QUEUE, WIFI_UNICAST,
                                  station->receiver->GetMac()->GetAddress(), 0};
  for (double queued = station->sender->GetMac()->GetTxopQueue(AC_BE)->GetNBytes(flow);
       queued < window && station->unsentBytes >= kPacketBytes; queued += kPacketBytes) {
    Send(*station);
    station->unsentBytes -= kPacketBytes;
  }
  Simulator::Schedule(Seconds(kTopUpS), &TopUp, station);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) Fail("usage: scenario RUN WARM_UP_S MEASURE_S < description");
  RngSeedManager::SetRun(std::stoull(argv[1]));
  const double warmUpS = std::stod(argv[2]), measureS = std::stod(argv[3]);

  auto scenario = Read(std::cin);
  Build(scenario);
  SetUp(scenario.stations);
  for (auto& station : scenario.stations) TopUp(&station);
  RunFor(warmUpS);
  for (auto& station : scenario.stations) station.ackedBytes = 0;
  std::ranges::fill(scenario.sendingS, 0);
  RunFor(measureS);

  for (const auto& station : scenario.stations) {
    std::cout << station.ackedBytes * 8 / measureS / 1e6;
    for (auto frames : station.dataFrames) std::cout << ' ' << frames;
    for (auto mbps : station.phyMbps) std::cout << ' ' << mbps;
    std::cout << std::endl;
  }
  if (scenario.printsAirtime) {
    for (auto seconds : scenario.sendingS) std::cout << seconds / measureS << ' ';
    std::cout << std::endl;
  }
  std::_Exit(0);  // Taking the simulation apart would only cost time.
}
