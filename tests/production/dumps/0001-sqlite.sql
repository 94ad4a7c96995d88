BEGIN TRANSACTION;
CREATE TABLE access_points (
	network_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	topology JSON NOT NULL, 
	arrivals JSON NOT NULL, 
	CONSTRAINT pk_access_points PRIMARY KEY (network_id, name), 
	CONSTRAINT fk_access_points_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "access_points" VALUES(1,'ap1','{"name":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1}},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42}},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47}}],"stations":[{"id":"a","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null},{"id":"b","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}],"position":null}','{"a":1,"b":1}');
INSERT INTO "access_points" VALUES(1,'ap2','{"name":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1}},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42}},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47}}],"stations":[{"id":"c","ap":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null},{"id":"pinned","ap":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}],"position":null}','{"c":2,"pinned":2}');
INSERT INTO "access_points" VALUES(2,'ap1','{"name":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1}},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42}},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47}}],"stations":[{"id":"a","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null},{"id":"b","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}],"position":null}','{"a":1,"b":1}');
INSERT INTO "access_points" VALUES(2,'ap2','{"name":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1}},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42}},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47}}],"stations":[{"id":"c","ap":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null},{"id":"pinned","ap":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}],"position":null}','{"c":2,"pinned":2}');
CREATE TABLE ap_tokens (
	network_id INTEGER NOT NULL, 
	ap TEXT NOT NULL, 
	digest TEXT NOT NULL, 
	issued_at DOUBLE NOT NULL, 
	CONSTRAINT pk_ap_tokens PRIMARY KEY (network_id, ap), 
	CONSTRAINT fk_ap_tokens_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE, 
	CONSTRAINT uq_ap_tokens_digest UNIQUE (digest)
);
INSERT INTO "ap_tokens" VALUES(1,'ap2','23132cf494d94c962d5f0687a55cfb1fd15c173a3c7276cb8e967c88f0ab7771',1800000000.0);
INSERT INTO "ap_tokens" VALUES(2,'ap2','e84600470dc0fc585254502deaac49e8f02ebbea4997ce42a391c5c70cbeecdc',1800000000.0);
CREATE TABLE beliefs (
	network_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	unit_mbps DOUBLE NOT NULL, 
	effects BLOB NOT NULL, 
	information BLOB NOT NULL, 
	departed JSON NOT NULL, 
	CONSTRAINT pk_beliefs PRIMARY KEY (network_id, "key"), 
	CONSTRAINT fk_beliefs_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "beliefs" VALUES(2,'csma-1',5.72628571428571362398e+01,X'6E8B6EE47163C33F0AE72535E4D0F5BF2270BEF28FA3F4BFC89609CDE994F13F34A3B176F24AA13FDCAE4803C2ACD8BF194E516D1754BC3F0AB530BEFB25CB3F0AA7A34A29B188BFCEA707A65B8EE0BFEDB44D36D14FE53F157B6C360232CDBF407EC331BD30E13F2478516402E3CEBF4AF82435FE79D1BFFF9D0D5794B0E43FECC67EEE821FC9BF8DBB011A4047D3BFFAD30C870A3FB8BF00000000000000007FF884C07CB2D93F000000000000000034D3C7EF42AEE1BF242A52986D26CC3F0AB530BEFB25CB3F0491CEC97038DD3FCC2B1B5073C9B83FDCAE4803C2ACD8BF204521F1069DD33F3297D79785D6ADBF8A62BA4FD9FA9FBF965DCDD7C544F63F29051CAC36ADD23F00000000000000002413A050C6B4D63F1F61904295B2EA3F5EEB5877A3B29FBFEB50CCCFAEF8FD3FEB5169FE032FCD3FE595D29878A5A63F85196CB22A60A23F28B2110C3D1CCE3F7ECAA6F4CAB7CB3FF06A44E05889B33F788FFFBADAE7BCBF91A063977252C7BFDA47D764FDC1BFBF93006BAC5F7E81BFB0661ADE2F3E703F34C33BDBFD2388BF1E47E16013C782BF4874504B484B56BF647FF798BE9E7CBF3A6D55866EC76E3F82CF346B1D5E583F9A038FE140ACCCBFFC1769D6C4DD8BBF22B3644570407C3F9638DB49020997BFEF9048ABA33C82BF09B8116AAF4690BF3FAB64A57650723FC51B145E5A30523F186B4B057BFB65BFE914D76314DCDC3FBF358F9BCD36CBBF9C3333B0C2AFCC3FCDC90869287FD0BF08C85B29262AC43F24189425C6D9CABF79F8DE53B2E7D23F6A581383DCEABA3F1D1FBA1B54F8E0BF78D1F63BE325CCBFB4083114BB83D83F3C926AB6EAC2B33F0FA6068CC06EDA3F2E65CE26C10BE0BF68669C75609BC43F8D09A945258FE5BFD2C764606DB8ABBFF5DAB74E9C55DA3F6EE474D501F3D8BF79F8DE53B2E7D23F79F8DE53B2E7D23F5078520C1D5CE43F82D360E17F1CA03F69C8259FBBD1B5BF635A4B75874DCF3F8C280E8554FFDF3F9B284C5A738FD73FC09B8F0D0390E4BF9E65EBBFFE2BCEBF77EA5D1EAA2DE23F7221BDC678CBD6BFD3663EF10C85D6BFEE60F745D6EFC53F0000000000000000005086DA63862DBFCFAABFF7973EB5BFE33012581C0FB63FC4A92ACD330AB5BF137B8A275BDCC7BF1FA172125B43C4BF79F8DE53B2E7D23F0E27D2B13F47C73F0000000000000000081AF373B631D1BF0D610A689C34C8BF7C5EC091C194853F0000000000000000B8E8A40E1476A33F0E9DA39C0A7ED93F000000000000000000000000000000003F9941E7ABAFC9BF22E746FB48B7B5BF8AB2E7B34D8ABBBF0000000000000000E096805489F3BF3F5E7FD61349DBC83F7F4E729B8D529D3F29BF2F107F84CCBF2665AE1A904DCD3F00000000000000006C9AC6673456CB3F0000000000000000FB8A8910AA43EB3F3662707BEAACE0BF347AFF03AAC0F03F1E024B37F51DD0BF3C1B98ECA5B5C03FC445B30D920ED43FD2737F470EE5C23F06FCCCE60958EEBF926768CF7FAFE03F0D919BA9E53FE13F5FD48FC5D9F4D4BF1BCCD4364436D53F5181CB0A7D3FDBBF9E55DD6A389FEE3FA07E9140E8296F3F04A657202463C13FCC4C47580732D3BFD81A47D05789C23F5FAF2472E30FC03F98AD4BBDF75D943FB51426DC6F75D33FEEF56584FFB2D43FC01CB9C09676CF3F32347F99300AD13FAF7016E095F9EFBF',X'5343F94874D9854063F5283AF3E51640FC771FE9CA4F2040EF3C310851492340472AB3B0238E3F40C8420542FEFEDC3F979CA05D03BBE03FD9960144FB3FE03F8E279A212B1BDF3F12B8293C2718DF3F52810B1DAFCA0940724B2DA87456F33F26F0567117A60940B266366F392A27407AC5FDB6725FEC3F36858EBFEBBF2140BFB78C1FE57A8D3F280B0E19F1BBB43F727C9249DCFE8D3F0000000000000000B6EDCC937E5FA93F0000000000000000285119A6084DE13F91CCE7BEDF73B13FD9960144FB3FE03F1AC0FAF2D919E63F2FE2557D9170B33FC8420542FEFEDC3FDB965CFF3E8F0940C7A56D0D5997C73F9AA5E360DA4DDD3F023EEE6C3DCBF33F9B321695789AB93F00000000000000004531A17613DFCF3F1067339521C5B63F680746B1F2F6E83F0316E40C427CF43F2F619C5FF7D1823F1673C4FF2939753F2652748D6B14883F57F1F9928001913F314676592616B93FEACF7A4E0045B53FC61B7235393FCB3FEB05F76D1D1ED33FF9E39C0531F8AC3F34475B62C141263FD10BBA326D8F143F97A1F1E8A937323F19C1192C60A3183F196B63C54679233FCE8764758860293F2EA3947D99D9053F3C25E2B5A65E183F0EA946571287C33F20706E24BA2D3D3F101D8A8236802F3F0E9051D9487A4D3F1A533F53A4AB433F7ADD45E308D4363F8CCDA931C4641B3F4C1870171FD12B3FADFB9A224ABC383F3AFDA8CB453E2740E51114C671CA3140B08C0799A8D2FF3FFAF4C4D35E71E03F07C8F4F4563B02401B4AB359B0C52640733F7847ACE3CF3F361D154C9CA82040363AF7A360B505407AE6B466B17C1240AC2248E554CCF13F55F128EBC8CBCF3F68CB6F5043F5D03FBA02A39762E6E43F32691B47BB61F73F264A16818A0B264008EC4C79EC67F23F42212DADC577DB3F36F5C805F5162140733F7847ACE3CF3F733F7847ACE3CF3F49AB5249DD1B1D406D1241E543F51340F80F2706F2F70040109ECC5C1012BE3F84126F92CFE8BF3F93F1D597DEE9D83F768F760ACA65CF3F647D24576DD8C93F533140D48C85F63FB83D6D873F01EC3F6CC12BAFAC9E1E4004BD70F032B427400000000000000000E3BC5945CD5C104021C3DFF83767C83FE317DC7D01FAAE3FA957DCBC542E933F2BA2F86A838AC03F8938A88838D4C63F733F7847ACE3CF3F691E7F2BF45DB53F0000000000000000726BD9335627DA3FD85A01CE43D7883F3E1A4DF7FA2CDD3F00000000000000008D9B6DAA4A8FDB3F875351F7096CB43F000000000000000000000000000000003599D98DC86DAF3F214AE730B457AD3F670B04AA55C1813F0000000000000000E573EFEB004E04402865C0CAC23EB33FA6D1B24851B0B53F06B0CE791241A73F573772BB1A9CCA3F0000000000000000A2F54B8CA05BCF3F00000000000000008DA38DD143A44840D4DD98AD5FEE1140A78E478DB3570E40773E0FB6FB5FBB3F4E561ADC49E4E73F26F96E502398CD3F9B203A7E988DFB3F927844615395F93F680BF97DD444F83F298944225716C13F5A875585A425EF3F8F2A70BF5D94E63F44F07021A0CC1C406A1499A7A56EFB3FFF582B30C94DE93F52283AB35AE0C43F88BB7B60DE0DE83F1BEA695363DADA3F0054E6129B12BF3F3AFE592A461AC53FD60BCA70039EA03FDC3F95848D1ED53FCCF59C8CC960A93F202A73D57B92DE3FF0AF47DFD7B4EB3F','[{"id":"gone","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}]');
CREATE TABLE events (
	network_id INTEGER NOT NULL, 
	id BIGINT NOT NULL, 
	at DOUBLE NOT NULL, 
	round BIGINT NOT NULL, 
	kind TEXT NOT NULL, 
	subject TEXT, 
	message TEXT NOT NULL, 
	CONSTRAINT pk_events PRIMARY KEY (network_id, id), 
	CONSTRAINT fk_events_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "events" VALUES(1,1,1800000000.0,0,'settings-changed',NULL,'The operator set strategy = bai-mcts, epsilon = 1e-06, delta = 1e-09.');
INSERT INTO "events" VALUES(1,2,1800000000.0,0,'ap-added','ap1','It posted its first topology.');
INSERT INTO "events" VALUES(1,3,1800000000.0,0,'station-joined','a','It joined ap1.');
INSERT INTO "events" VALUES(1,4,1800000000.0,0,'station-joined','b','It joined ap1.');
INSERT INTO "events" VALUES(1,5,1800000000.0,0,'station-joined','gone','It joined ap1.');
INSERT INTO "events" VALUES(1,6,1800000000.0,1,'ap-added','ap2','It posted its first topology.');
INSERT INTO "events" VALUES(1,7,1800000000.0,1,'station-joined','c','It joined ap2.');
INSERT INTO "events" VALUES(1,8,1800000000.0,1,'station-joined','pinned','It joined ap2.');
INSERT INTO "events" VALUES(1,9,1800000000.0,2,'rule-set','pinned','The operator pinned it to 5 GHz.');
INSERT INTO "events" VALUES(1,10,1800000000.0,7,'station-left','gone','It left ap1.');
INSERT INTO "events" VALUES(1,11,1800000000.0,8,'seeded',NULL,'The operator seeded 1 stations, of which 0 are held.');
INSERT INTO "events" VALUES(1,12,1800000000.0,19,'token-issued','ap2','The operator gave it a new token.');
INSERT INTO "events" VALUES(2,1,1800000000.0,0,'settings-changed',NULL,'The operator set epsilon = 1e-06, delta = 1e-09.');
INSERT INTO "events" VALUES(2,2,1800000000.0,0,'ap-added','ap1','It posted its first topology.');
INSERT INTO "events" VALUES(2,3,1800000000.0,0,'station-joined','a','It joined ap1.');
INSERT INTO "events" VALUES(2,4,1800000000.0,0,'station-joined','b','It joined ap1.');
INSERT INTO "events" VALUES(2,5,1800000000.0,0,'station-joined','gone','It joined ap1.');
INSERT INTO "events" VALUES(2,6,1800000000.0,1,'ap-added','ap2','It posted its first topology.');
INSERT INTO "events" VALUES(2,7,1800000000.0,1,'station-joined','c','It joined ap2.');
INSERT INTO "events" VALUES(2,8,1800000000.0,1,'station-joined','pinned','It joined ap2.');
INSERT INTO "events" VALUES(2,9,1800000000.0,2,'rule-set','pinned','The operator pinned it to 5 GHz.');
INSERT INTO "events" VALUES(2,10,1800000000.0,7,'station-left','gone','It left ap1.');
INSERT INTO "events" VALUES(2,11,1800000000.0,8,'seeded',NULL,'The operator seeded 1 stations, of which 0 are held.');
INSERT INTO "events" VALUES(2,12,1800000000.0,19,'token-issued','ap2','The operator gave it a new token.');
CREATE TABLE mlo_coordinator_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT mlo_coordinator_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "mlo_coordinator_version" VALUES('0001');
CREATE TABLE networks (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	settings JSON NOT NULL, 
	round BIGINT NOT NULL, 
	opened_at DOUBLE NOT NULL, 
	phase TEXT NOT NULL, 
	assignments JSON NOT NULL, 
	assignments_digest TEXT NOT NULL, 
	due_at DOUBLE, 
	mode TEXT NOT NULL, 
	ready JSON NOT NULL, 
	paused_on JSON NOT NULL, 
	rules JSON NOT NULL, 
	conditions JSON NOT NULL, 
	event_count BIGINT NOT NULL, 
	CONSTRAINT pk_networks PRIMARY KEY (id), 
	CONSTRAINT uq_networks_name UNIQUE (name)
);
INSERT INTO "networks" VALUES(1,'bai-mcts','{"strategy":"bai-mcts","objective":"throughput","epsilon":1e-6,"delta":1e-9,"seed":0,"round_budget":100000,"round_timeout_s":120.0,"observe_only":false,"max_changes_per_round":10000}',19,1800000000.0,'searching','[{"id":"a","ap":"ap1","restricted":true,"link_ids":[1,2],"links":[{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"b","ap":"ap1","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"c","ap":"ap2","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"pinned","ap":"ap2","restricted":true,"link_ids":[1],"links":[{"link_id":1,"band":"5","channel":36}]}]','24316e0eab60cb838ead60eea06ec09a',1800000120.0,'trial','[]','null','{"pinned":{"excluded":false,"pinned_link_ids":[1],"pinned_bands":["5"],"forbidden_band_pairs":[]}}','{"missed_rounds":{},"attendance":{},"refusals":{},"incomplete_since":null,"idle_rounds":0,"standing_down":false,"traffic_is_back":false}',12);
INSERT INTO "networks" VALUES(2,'guided-bai-mcts','{"strategy":"guided-bai-mcts","objective":"throughput","epsilon":1e-6,"delta":1e-9,"seed":0,"round_budget":100000,"round_timeout_s":120.0,"observe_only":false,"max_changes_per_round":10000}',19,1800000000.0,'searching','[{"id":"a","ap":"ap1","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"b","ap":"ap1","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"c","ap":"ap2","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"pinned","ap":"ap2","restricted":true,"link_ids":[1],"links":[{"link_id":1,"band":"5","channel":36}]}]','5f4d13ff54d35d2988b8b552e8c20978',1800000120.0,'trial','[]','null','{"pinned":{"excluded":false,"pinned_link_ids":[1],"pinned_bands":["5"],"forbidden_band_pairs":[]}}','{"missed_rounds":{},"attendance":{},"refusals":{},"incomplete_since":null,"idle_rounds":0,"standing_down":false,"traffic_is_back":false}',12);
CREATE TABLE reports (
	network_id INTEGER NOT NULL, 
	round BIGINT NOT NULL, 
	ap TEXT NOT NULL, 
	received_at DOUBLE NOT NULL, 
	duration_s DOUBLE, 
	stations JSON NOT NULL, 
	CONSTRAINT pk_reports PRIMARY KEY (network_id, round, ap), 
	CONSTRAINT fk_reports_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "reports" VALUES(1,3,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":15.357142857142858,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.214285714285715,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,3,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.98571428571429,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.41428571428571,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,4,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":14.742857142857144,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.72857142857143,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.285714285714285,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,4,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.25714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.17142857142858,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,5,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":14.714285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":81.81428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":64.71428571428571,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,5,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":22.457142857142856,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.37142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,6,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":42.91428571428571,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.55714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.05714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,6,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.2,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.28571428571429,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,9,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":41.357142857142854,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.54285714285714,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,9,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.44285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.01428571428572,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,10,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":14.214285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.08571428571429,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,10,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":36.15714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.82857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,11,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":14.3,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.0,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,11,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.5,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.34285714285714,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,12,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":69.95714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.31428571428572,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,12,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.3,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.25714285714285,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,13,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":14.928571428571429,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.17142857142858,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,13,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.44285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.37142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,14,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":11.228571428571428,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.32857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,14,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":36.31428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.15714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,15,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":42.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.47142857142858,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,15,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":36.285714285714285,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.35714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,16,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":83.71428571428571,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.95714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,16,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.9,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,17,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":15.028571428571428,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.98571428571428,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,17,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":36.05714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.7,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,18,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":54.27142857142857,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.0,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,18,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.55714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.22857142857143,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(1,19,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":69.1,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.02857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,3,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":15.357142857142858,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.214285714285715,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,3,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.98571428571429,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.41428571428571,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,4,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":41.74285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":16.728571428571428,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":42.285714285714285,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,4,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":22.257142857142856,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.17142857142858,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,5,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":14.714285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.81428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.714285714285715,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,5,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":35.457142857142856,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.37142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,6,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":83.91428571428571,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.55714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":87.05714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,6,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":68.2,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.28571428571429,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,9,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":41.357142857142854,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.54285714285714,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,9,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":60.44285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.01428571428572,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,10,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":14.214285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.08571428571429,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,10,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":36.15714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.82857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,11,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":83.3,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.0,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,11,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":60.5,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.34285714285714,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,12,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":53.957142857142856,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":81.31428571428572,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,12,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":68.3,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.25714285714285,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,13,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":83.92857142857143,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":16.17142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,13,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":96.44285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.37142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,14,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":43.22857142857143,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":71.32857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,14,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":69.31428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.15714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,15,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":83.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":60.47142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,15,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":61.285714285714285,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.35714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,16,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":41.714285714285715,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":81.95714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,16,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":22.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.9,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,17,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":84.02857142857142,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":28.985714285714288,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,17,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":23.057142857142857,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.7,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,18,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":15.271428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":60.0,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,18,'ap2',1800000000.0,NULL,'[{"id":"c","throughput_mbps":101.55714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.22857142857143,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO "reports" VALUES(2,19,'ap1',1800000000.0,NULL,'[{"id":"a","throughput_mbps":14.1,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.02857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
CREATE TABLE rounds (
	network_id INTEGER NOT NULL, 
	round BIGINT NOT NULL, 
	opened_at DOUBLE NOT NULL, 
	closed_at DOUBLE NOT NULL, 
	ending TEXT NOT NULL, 
	link_ids JSON NOT NULL, 
	station_mbps JSON NOT NULL, 
	throughput_mbps DOUBLE, 
	CONSTRAINT pk_rounds PRIMARY KEY (network_id, round), 
	CONSTRAINT fk_rounds_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "rounds" VALUES(1,1,1800000000.0,1800000000.0,'superseded','{"a":[0,1,2],"b":[0,1,2],"gone":[0,1,2]}','{}',NULL);
INSERT INTO "rounds" VALUES(1,2,1800000000.0,1800000000.0,'superseded','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[0,1,2]}','{}',NULL);
INSERT INTO "rounds" VALUES(1,3,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}','{"a":15.357142857142858,"b":93.34285714285714,"gone":49.214285714285715,"c":35.98571428571429,"pinned":92.41428571428571}',2.86314285714285688289e+02);
INSERT INTO "rounds" VALUES(1,4,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}','{"a":14.742857142857144,"b":93.72857142857143,"gone":49.285714285714285,"c":35.25714285714286,"pinned":93.17142857142858}',2.86185714285714311701e+02);
INSERT INTO "rounds" VALUES(1,5,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0],"c":[2],"gone":[2],"pinned":[1]}','{"a":14.714285714285714,"b":81.81428571428572,"gone":64.71428571428571,"c":22.457142857142856,"pinned":93.37142857142857}',2.77071428571428555196e+02);
INSERT INTO "rounds" VALUES(1,6,1800000000.0,1800000000.0,'measured','{"a":[0,1],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}','{"a":42.91428571428571,"b":93.55714285714286,"gone":49.05714285714286,"c":35.2,"pinned":93.28571428571429}',3.14014285714285733774e+02);
INSERT INTO "rounds" VALUES(1,7,1800000000.0,1800000000.0,'superseded','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}','{}',NULL);
INSERT INTO "rounds" VALUES(1,8,1800000000.0,1800000000.0,'superseded','{"a":[0,1],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{}',NULL);
INSERT INTO "rounds" VALUES(1,9,1800000000.0,1800000000.0,'measured','{"a":[2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":41.357142857142854,"b":93.54285714285714,"c":35.44285714285714,"pinned":93.01428571428572}',2.63357142857142889624e+02);
INSERT INTO "rounds" VALUES(1,10,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":14.214285714285714,"b":93.08571428571429,"c":36.15714285714286,"pinned":92.82857142857142}',2.36285714285714277594e+02);
INSERT INTO "rounds" VALUES(1,11,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":14.3,"b":93.0,"c":35.5,"pinned":92.34285714285714}',2.35142857142857167221e+02);
INSERT INTO "rounds" VALUES(1,12,1800000000.0,1800000000.0,'measured','{"a":[1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":69.95714285714286,"b":93.31428571428572,"c":35.3,"pinned":92.25714285714285}',2.90828571428571422078e+02);
INSERT INTO "rounds" VALUES(1,13,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":14.928571428571429,"b":93.17142857142858,"c":35.44285714285714,"pinned":93.37142857142857}',2.36914285714285711027e+02);
INSERT INTO "rounds" VALUES(1,14,1800000000.0,1800000000.0,'measured','{"a":[1],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":11.228571428571428,"b":93.32857142857142,"c":36.31428571428572,"pinned":92.15714285714286}',2.33028571428571410709e+02);
INSERT INTO "rounds" VALUES(1,15,1800000000.0,1800000000.0,'measured','{"a":[0,1],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":42.34285714285714,"b":93.47142857142858,"c":36.285714285714285,"pinned":92.35714285714286}',2.64457142857142855517e+02);
INSERT INTO "rounds" VALUES(1,16,1800000000.0,1800000000.0,'measured','{"a":[0],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":83.71428571428571,"b":93.95714285714286,"c":35.34285714285714,"pinned":92.9}',3.05914285714285711032e+02);
INSERT INTO "rounds" VALUES(1,17,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":15.028571428571428,"b":93.98571428571428,"c":36.05714285714286,"pinned":92.7}',2.37771428571428543818e+02);
INSERT INTO "rounds" VALUES(1,18,1800000000.0,1800000000.0,'measured','{"a":[0,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":54.27142857142857,"b":93.0,"c":35.55714285714286,"pinned":92.22857142857143}',2.75057142857142821411e+02);
INSERT INTO "rounds" VALUES(2,1,1800000000.0,1800000000.0,'superseded','{"a":[0,1,2],"b":[0,1,2],"gone":[0,1,2]}','{}',NULL);
INSERT INTO "rounds" VALUES(2,2,1800000000.0,1800000000.0,'superseded','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[0,1,2]}','{}',NULL);
INSERT INTO "rounds" VALUES(2,3,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}','{"a":15.357142857142858,"b":93.34285714285714,"gone":49.214285714285715,"c":35.98571428571429,"pinned":92.41428571428571}',2.86314285714285688289e+02);
INSERT INTO "rounds" VALUES(2,4,1800000000.0,1800000000.0,'measured','{"a":[2],"b":[1],"c":[2],"gone":[0],"pinned":[1]}','{"a":41.74285714285714,"b":16.728571428571428,"gone":42.285714285714285,"c":22.257142857142856,"pinned":93.17142857142858}',2.16185714285714283269e+02);
INSERT INTO "rounds" VALUES(2,5,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}','{"a":14.714285714285714,"b":93.81428571428572,"gone":49.714285714285715,"c":35.457142857142856,"pinned":93.37142857142857}',2.87071428571428555187e+02);
INSERT INTO "rounds" VALUES(2,6,1800000000.0,1800000000.0,'measured','{"a":[0],"b":[0,1,2],"c":[0],"gone":[1],"pinned":[1]}','{"a":83.91428571428571,"b":93.55714285714286,"gone":87.05714285714286,"c":68.2,"pinned":93.28571428571429}',4.26014285714285733785e+02);
INSERT INTO "rounds" VALUES(2,7,1800000000.0,1800000000.0,'superseded','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}','{}',NULL);
INSERT INTO "rounds" VALUES(2,8,1800000000.0,1800000000.0,'superseded','{"a":[0],"b":[0,1,2],"c":[0,2],"pinned":[1]}','{}',NULL);
INSERT INTO "rounds" VALUES(2,9,1800000000.0,1800000000.0,'measured','{"a":[2],"b":[0,1,2],"c":[0,2],"pinned":[1]}','{"a":41.357142857142854,"b":93.54285714285714,"c":60.44285714285714,"pinned":93.01428571428572}',2.88357142857142889624e+02);
INSERT INTO "rounds" VALUES(2,10,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}','{"a":14.214285714285714,"b":93.08571428571429,"c":36.15714285714286,"pinned":92.82857142857142}',2.36285714285714277594e+02);
INSERT INTO "rounds" VALUES(2,11,1800000000.0,1800000000.0,'measured','{"a":[0],"b":[0,1,2],"c":[0,2],"pinned":[1]}','{"a":83.3,"b":93.0,"c":60.5,"pinned":92.34285714285714}',3.29142857142857167226e+02);
INSERT INTO "rounds" VALUES(2,12,1800000000.0,1800000000.0,'measured','{"a":[0,2],"b":[0],"c":[0],"pinned":[1]}','{"a":53.957142857142856,"b":81.31428571428572,"c":68.3,"pinned":92.25714285714285}',2.95828571428571422078e+02);
INSERT INTO "rounds" VALUES(2,13,1800000000.0,1800000000.0,'measured','{"a":[0],"b":[1],"c":[1,2],"pinned":[1]}','{"a":83.92857142857143,"b":16.17142857142857,"c":96.44285714285714,"pinned":93.37142857142857}',2.89914285714285711046e+02);
INSERT INTO "rounds" VALUES(2,14,1800000000.0,1800000000.0,'measured','{"a":[0,1],"b":[2],"c":[0],"pinned":[1]}','{"a":43.22857142857143,"b":71.32857142857142,"c":69.31428571428572,"pinned":92.15714285714286}',2.76028571428571410715e+02);
INSERT INTO "rounds" VALUES(2,15,1800000000.0,1800000000.0,'measured','{"a":[0],"b":[0,2],"c":[0,2],"pinned":[1]}','{"a":83.34285714285714,"b":60.47142857142857,"c":61.285714285714285,"pinned":92.35714285714286}',2.9745714285714285551e+02);
INSERT INTO "rounds" VALUES(2,16,1800000000.0,1800000000.0,'measured','{"a":[2],"b":[0],"c":[2],"pinned":[1]}','{"a":41.714285714285715,"b":81.95714285714286,"c":22.34285714285714,"pinned":92.9}',2.38914285714285739453e+02);
INSERT INTO "rounds" VALUES(2,17,1800000000.0,1800000000.0,'measured','{"a":[0],"b":[1,2],"c":[2],"pinned":[1]}','{"a":84.02857142857142,"b":28.985714285714288,"c":23.057142857142857,"pinned":92.7}',2.28771428571428543825e+02);
INSERT INTO "rounds" VALUES(2,18,1800000000.0,1800000000.0,'measured','{"a":[0,1,2],"b":[0,2],"c":[1],"pinned":[1]}','{"a":15.271428571428572,"b":60.0,"c":101.55714285714286,"pinned":92.22857142857143}',2.69057142857142821417e+02);
CREATE TABLE searches (
	network_id INTEGER NOT NULL, 
	rounds BIGINT NOT NULL, 
	trial JSON NOT NULL, 
	trial_path JSON NOT NULL, 
	settled JSON NOT NULL, 
	verdict JSON NOT NULL, 
	repeats BIGINT NOT NULL, 
	squared_deviations DOUBLE NOT NULL, 
	shortlist JSON NOT NULL, 
	planted BIGINT NOT NULL, 
	suggestion JSON NOT NULL, 
	hold JSON NOT NULL, 
	incumbent JSON NOT NULL, 
	spent BIGINT, 
	drifts BIGINT NOT NULL, 
	watch JSON NOT NULL, 
	demand JSON NOT NULL, 
	CONSTRAINT pk_searches PRIMARY KEY (network_id), 
	CONSTRAINT fk_searches_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "searches" VALUES(1,14,'[[1,2],[0,1,2],[0,1,2],[1]]','[5,6,6]','[]','null',4,3.68091836734675048603e+00,'{"survivors":[],"duels":{},"favourite":null,"doubt":2.0,"agreed_layers":0,"leader_worth":0.0,"baseline_worth":0.0,"delivered":2578.757142857143}',4,'[[2],[0,1,2],[0,1,2],[1]]','null','[[0,1],[0,1,2],[0,1,2],[1]]',NULL,0,'null','{"busy_share":[1.0,1.0,1.0,1.0],"busy_mbps":[40.36086110238518,93.33527180275746,35.61469266265631,92.56077491066286],"quiet_rounds":[0,0,0,0],"rounds":14,"bursty_until":0}');
INSERT INTO "searches" VALUES(2,14,'[[0,1,2],[0,1,2],[0,1,2],[1]]','null','[]','null',1,2.8663265306123186793e-01,'{"survivors":[[[0],[0,1,2],[0,2],[1]],[[0],[0,2],[0,2],[1]],[[0,2],[0],[0],[1]],[[0,1,2],[0,1,2],[0,1,2],[1]],[[0],[0,1,2],[0],[1]]],"duels":{},"favourite":[[0,2],[0,2],[1],[1]],"doubt":2.0,"agreed_layers":0,"leader_worth":325.6481847549781,"baseline_worth":239.2388056042275,"delivered":2749.757142857143}',4,'[[2],[0,1,2],[0,2],[1]]','null','[[0],[0,1,2],[0],[1]]',NULL,0,'null','{"busy_share":[1.0,1.0,1.0,1.0],"busy_mbps":[50.97279759709324,60.40445352814027,59.98581333905459,92.56077491066286],"quiet_rounds":[0,0,0,0],"rounds":14,"bursty_until":0}');
CREATE TABLE seeds (
	network_id INTEGER NOT NULL, 
	source TEXT NOT NULL, 
	state TEXT NOT NULL, 
	round BIGINT NOT NULL, 
	auto_release BOOLEAN NOT NULL, 
	stations JSON NOT NULL, 
	model TEXT, 
	prompt_tokens BIGINT, 
	completion_tokens BIGINT, 
	reasoning TEXT, 
	CONSTRAINT pk_seeds PRIMARY KEY (network_id), 
	CONSTRAINT fk_seeds_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "seeds" VALUES(1,'manual','nothing-held',9,1,'[{"id":"a","link_ids":[2],"confidence":1.0,"held":false,"alias":null}]',NULL,NULL,NULL,NULL);
INSERT INTO "seeds" VALUES(2,'manual','nothing-held',9,1,'[{"id":"a","link_ids":[2],"confidence":1.0,"held":false,"alias":null}]',NULL,NULL,NULL,NULL);
CREATE TABLE tree_leaves (
	network_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	allocation JSON NOT NULL, 
	utility JSON NOT NULL, 
	last_round BIGINT NOT NULL, 
	station_mbps JSON NOT NULL, 
	link_mbps JSON NOT NULL, 
	saturated BOOLEAN NOT NULL, 
	CONSTRAINT pk_tree_leaves PRIMARY KEY (network_id, "key"), 
	CONSTRAINT fk_tree_leaves_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "tree_leaves" VALUES(1,'22af987b28c97fb0859f27bf','[[2],[0,1,2],[0,1,2],[1]]','{"count":1,"mean":263.3571428571429,"squared_deviations":0.0}',5,'[41.357142857142854,93.54285714285714,35.44285714285714,93.01428571428572]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(1,'c724ebfb2876426db37c63db','[[0,1,2],[0,1,2],[0,1,2],[1]]','{"count":4,"mean":236.52857142857144,"squared_deviations":3.6726530612243082}',13,'[14.617857142857144,93.31071428571428,35.78928571428572,92.81071428571428]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(1,'9a63c5c33f5ae54a91c1d847','[[1,2],[0,1,2],[0,1,2],[1]]','{"count":1,"mean":290.8285714285714,"squared_deviations":0.0}',8,'[69.95714285714286,93.31428571428572,35.3,92.25714285714285]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(1,'cb3979b5420e1c377d843e33','[[1],[0,1,2],[0,1,2],[1]]','{"count":1,"mean":233.0285714285714,"squared_deviations":0.0}',10,'[11.228571428571428,93.32857142857142,36.31428571428572,92.15714285714286]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(1,'9300122c37d25a7d43e49aac','[[0,1],[0,1,2],[0,1,2],[1]]','{"count":1,"mean":264.45714285714286,"squared_deviations":0.0}',11,'[42.34285714285714,93.47142857142858,36.285714285714285,92.35714285714286]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(1,'abadc411df4eeb7ae766e856','[[0],[0,1,2],[0,1,2],[1]]','{"count":1,"mean":305.9142857142857,"squared_deviations":0.0}',12,'[83.71428571428571,93.95714285714286,35.34285714285714,92.9]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(1,'7a86598aabdac8f9bbc97981','[[0,2],[0,1,2],[0,1,2],[1]]','{"count":1,"mean":275.0571428571428,"squared_deviations":0.0}',14,'[54.27142857142857,93.0,35.55714285714286,92.22857142857143]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'8bfe2667cd9fcdc284f87a10','[[0],[0,1,2],[0],[1],[1]]','{"count":1,"mean":426.01428571428573,"squared_deviations":0.0}',4,'[83.91428571428571,93.55714285714286,68.2,93.28571428571429,87.05714285714286]','[null,null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'d5d45c11d8d11ec226f2c470','[[0,1,2],[0,1,2],[0,1,2],[1],[0,1,2]]','{"count":2,"mean":286.6928571428571,"squared_deviations":0.28663265306123187}',3,'[15.035714285714285,93.57857142857142,35.721428571428575,92.89285714285714,49.464285714285715]','[null,null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'ebd148bcc527d6c04be8e9e8','[[2],[1],[2],[1],[0]]','{"count":1,"mean":216.18571428571428,"squared_deviations":0.0}',2,'[41.74285714285714,16.728571428571428,22.257142857142856,93.17142857142858,42.285714285714285]','[null,null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'884ad2cf267546754ee38664','[[2],[0,1,2],[0,2],[1]]','{"count":1,"mean":288.3571428571429,"squared_deviations":0.0}',5,'[41.357142857142854,93.54285714285714,60.44285714285714,93.01428571428572]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'c724ebfb2876426db37c63db','[[0,1,2],[0,1,2],[0,1,2],[1]]','{"count":1,"mean":236.28571428571428,"squared_deviations":0.0}',6,'[14.214285714285714,93.08571428571429,36.15714285714286,92.82857142857142]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'ce5dc36a6007ea395c895213','[[0],[0,1,2],[0,2],[1]]','{"count":1,"mean":329.14285714285717,"squared_deviations":0.0}',7,'[83.3,93.0,60.5,92.34285714285714]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'9eb3b2895cb5f2ad5cec49d8','[[0,2],[0],[0],[1]]','{"count":1,"mean":295.8285714285714,"squared_deviations":0.0}',8,'[53.957142857142856,81.31428571428572,68.3,92.25714285714285]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'3f53ee59cc2e259348ca954d','[[0],[1],[1,2],[1]]','{"count":1,"mean":289.9142857142857,"squared_deviations":0.0}',9,'[83.92857142857143,16.17142857142857,96.44285714285714,93.37142857142857]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'b7408b426d4308c9b484d1a8','[[0,1],[2],[0],[1]]','{"count":1,"mean":276.0285714285714,"squared_deviations":0.0}',10,'[43.22857142857143,71.32857142857142,69.31428571428572,92.15714285714286]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'4473a8d887f556992994a433','[[0],[0,2],[0,2],[1]]','{"count":1,"mean":297.45714285714286,"squared_deviations":0.0}',11,'[83.34285714285714,60.47142857142857,61.285714285714285,92.35714285714286]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'a75aec2e1c700d15e27e7bbe','[[2],[0],[2],[1]]','{"count":1,"mean":238.91428571428574,"squared_deviations":0.0}',12,'[41.714285714285715,81.95714285714286,22.34285714285714,92.9]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'0fffc60b276b2b7cf856c940','[[0],[1,2],[2],[1]]','{"count":1,"mean":228.77142857142854,"squared_deviations":0.0}',13,'[84.02857142857142,28.985714285714288,23.057142857142857,92.7]','[null,null,null,null]',1);
INSERT INTO "tree_leaves" VALUES(2,'9d7a09a4f2c9133f5d08c881','[[0,1,2],[0,2],[1],[1]]','{"count":1,"mean":269.0571428571428,"squared_deviations":0.0}',14,'[15.271428571428572,60.0,101.55714285714286,92.22857142857143]','[null,null,null,null]',1);
CREATE TABLE tree_nodes (
	network_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	children JSON NOT NULL, 
	rollout JSON NOT NULL, 
	duels JSON NOT NULL, 
	CONSTRAINT pk_tree_nodes PRIMARY KEY (network_id, "key"), 
	CONSTRAINT fk_tree_nodes_network_id FOREIGN KEY(network_id) REFERENCES networks (id) ON DELETE CASCADE
);
INSERT INTO "tree_nodes" VALUES(1,'','[{"count":1,"mean":305.9142857142857,"squared_deviations":0.0},{"count":1,"mean":233.0285714285714,"squared_deviations":0.0},{"count":1,"mean":263.3571428571429,"squared_deviations":0.0},{"count":1,"mean":264.45714285714286,"squared_deviations":0.0},{"count":1,"mean":275.0571428571428,"squared_deviations":0.0},{"count":1,"mean":290.8285714285714,"squared_deviations":0.0},{"count":1,"mean":237.77142857142854,"squared_deviations":0.0}]','[2,6,6]','{"0>5":{"meetings":1,"leader_share":0.5,"challenger_turns":1}}');
INSERT INTO "tree_nodes" VALUES(1,'02','[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]','[2,6,6]','{}');
INSERT INTO "tree_nodes" VALUES(1,'05','[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]','[5,6,6]','{}');
INSERT INTO "tree_nodes" VALUES(1,'01','[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]','[1,6,6]','{}');
INSERT INTO "tree_nodes" VALUES(1,'03','[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]','[3,6,6]','{}');
INSERT INTO "tree_nodes" VALUES(1,'00','[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]','[0,6,6]','{}');
INSERT INTO "tree_nodes" VALUES(1,'06','[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]','[6,6,6]','{}');
INSERT INTO "tree_nodes" VALUES(1,'04','[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]','[4,6,6]','{}');
COMMIT;
