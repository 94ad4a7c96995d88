CREATE TABLE access_points (
    network_id integer NOT NULL,
    name text NOT NULL,
    topology json NOT NULL,
    arrivals json NOT NULL
);
CREATE TABLE ap_tokens (
    network_id integer NOT NULL,
    ap text NOT NULL,
    digest text NOT NULL,
    issued_at double precision NOT NULL
);
CREATE TABLE beliefs (
    network_id integer NOT NULL,
    key text NOT NULL,
    unit_mbps double precision NOT NULL,
    effects bytea NOT NULL,
    information bytea NOT NULL,
    departed json NOT NULL
);
CREATE TABLE events (
    network_id integer NOT NULL,
    id bigint NOT NULL,
    at double precision NOT NULL,
    round bigint NOT NULL,
    kind text NOT NULL,
    subject text,
    message text NOT NULL
);
CREATE TABLE mlo_coordinator_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE networks (
    id integer NOT NULL,
    name text NOT NULL,
    settings json NOT NULL,
    round bigint NOT NULL,
    opened_at double precision NOT NULL,
    phase text NOT NULL,
    assignments json NOT NULL,
    assignments_digest text NOT NULL,
    due_at double precision,
    mode text NOT NULL,
    ready json NOT NULL,
    paused_on json NOT NULL,
    rules json NOT NULL,
    conditions json NOT NULL,
    event_count bigint NOT NULL
);
CREATE SEQUENCE networks_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE networks_id_seq OWNED BY networks.id;
CREATE TABLE reports (
    network_id integer NOT NULL,
    round bigint NOT NULL,
    ap text NOT NULL,
    received_at double precision NOT NULL,
    duration_s double precision,
    stations json NOT NULL
);
CREATE TABLE rounds (
    network_id integer NOT NULL,
    round bigint NOT NULL,
    opened_at double precision NOT NULL,
    closed_at double precision NOT NULL,
    ending text NOT NULL,
    link_ids json NOT NULL,
    station_mbps json NOT NULL,
    throughput_mbps double precision
);
CREATE TABLE searches (
    network_id integer NOT NULL,
    rounds bigint NOT NULL,
    trial json NOT NULL,
    trial_path json NOT NULL,
    settled json NOT NULL,
    verdict json NOT NULL,
    repeats bigint NOT NULL,
    squared_deviations double precision NOT NULL,
    shortlist json NOT NULL,
    planted bigint NOT NULL,
    suggestion json NOT NULL,
    hold json NOT NULL,
    incumbent json NOT NULL,
    spent bigint,
    drifts bigint NOT NULL,
    watch json NOT NULL,
    demand json NOT NULL
);
CREATE TABLE seeds (
    network_id integer NOT NULL,
    source text NOT NULL,
    state text NOT NULL,
    round bigint NOT NULL,
    auto_release boolean NOT NULL,
    stations json NOT NULL,
    model text,
    prompt_tokens bigint,
    completion_tokens bigint,
    reasoning text
);
CREATE TABLE tree_leaves (
    network_id integer NOT NULL,
    key text NOT NULL,
    allocation json NOT NULL,
    utility json NOT NULL,
    last_round bigint NOT NULL,
    station_mbps json NOT NULL,
    link_mbps json NOT NULL,
    saturated boolean NOT NULL
);
CREATE TABLE tree_nodes (
    network_id integer NOT NULL,
    key text NOT NULL,
    children json NOT NULL,
    rollout json NOT NULL,
    duels json NOT NULL
);
ALTER TABLE ONLY networks ALTER COLUMN id SET DEFAULT nextval('networks_id_seq'::regclass);
INSERT INTO access_points VALUES (1, 'ap2', '{"name":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1}},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42}},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47}}],"stations":[{"id":"c","ap":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null},{"id":"pinned","ap":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}],"position":null}', '{"c":2,"pinned":2}');
INSERT INTO access_points VALUES (1, 'ap1', '{"name":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1}},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42}},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47}}],"stations":[{"id":"a","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null},{"id":"b","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}],"position":null}', '{"a":1,"b":1}');
INSERT INTO access_points VALUES (2, 'ap2', '{"name":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1}},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42}},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47}}],"stations":[{"id":"c","ap":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null},{"id":"pinned","ap":"ap2","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}],"position":null}', '{"c":2,"pinned":2}');
INSERT INTO access_points VALUES (2, 'ap1', '{"name":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1}},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42}},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47}}],"stations":[{"id":"a","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null},{"id":"b","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}],"position":null}', '{"a":1,"b":1}');
INSERT INTO ap_tokens VALUES (1, 'ap2', '942d64867645989df4a77822b9e6cc3ad49dbd06cb96188492db540e704bed85', 1800000000);
INSERT INTO ap_tokens VALUES (2, 'ap2', '2e969533ea0387101cb9a4e470da676e42bd38d43cd6d222e1f2e37c166324e5', 1800000000);
INSERT INTO beliefs VALUES (2, 'csma-1', 57.262857142857136, '\x6e8b6ee47163c33f0ae72535e4d0f5bf2270bef28fa3f4bfc89609cde994f13f34a3b176f24aa13fdcae4803c2acd8bf194e516d1754bc3f0ab530befb25cb3f0aa7a34a29b188bfcea707a65b8ee0bfedb44d36d14fe53f157b6c360232cdbf407ec331bd30e13f2478516402e3cebf4af82435fe79d1bfff9d0d5794b0e43fecc67eee821fc9bf8dbb011a4047d3bffad30c870a3fb8bf00000000000000007ff884c07cb2d93f000000000000000034d3c7ef42aee1bf242a52986d26cc3f0ab530befb25cb3f0491cec97038dd3fcc2b1b5073c9b83fdcae4803c2acd8bf204521f1069dd33f3297d79785d6adbf8a62ba4fd9fa9fbf965dcdd7c544f63f29051cac36add23f00000000000000002413a050c6b4d63f1f61904295b2ea3f5eeb5877a3b29fbfeb50cccfaef8fd3feb5169fe032fcd3fe595d29878a5a63f85196cb22a60a23f28b2110c3d1cce3f7ecaa6f4cab7cb3ff06a44e05889b33f788fffbadae7bcbf91a063977252c7bfda47d764fdc1bfbf93006bac5f7e81bfb0661ade2f3e703f34c33bdbfd2388bf1e47e16013c782bf4874504b484b56bf647ff798be9e7cbf3a6d55866ec76e3f82cf346b1d5e583f9a038fe140acccbffc1769d6c4dd8bbf22b3644570407c3f9638db49020997bfef9048aba33c82bf09b8116aaf4690bf3fab64a57650723fc51b145e5a30523f186b4b057bfb65bfe914d76314dcdc3fbf358f9bcd36cbbf9c3333b0c2afcc3fcdc90869287fd0bf08c85b29262ac43f24189425c6d9cabf79f8de53b2e7d23f6a581383dceaba3f1d1fba1b54f8e0bf78d1f63be325ccbfb4083114bb83d83f3c926ab6eac2b33f0fa6068cc06eda3f2e65ce26c10be0bf68669c75609bc43f8d09a945258fe5bfd2c764606db8abbff5dab74e9c55da3f6ee474d501f3d8bf79f8de53b2e7d23f79f8de53b2e7d23f5078520c1d5ce43f82d360e17f1ca03f69c8259fbbd1b5bf635a4b75874dcf3f8c280e8554ffdf3f9b284c5a738fd73fc09b8f0d0390e4bf9e65ebbffe2bcebf77ea5d1eaa2de23f7221bdc678cbd6bfd3663ef10c85d6bfee60f745d6efc53f0000000000000000005086da63862dbfcfaabff7973eb5bfe33012581c0fb63fc4a92acd330ab5bf137b8a275bdcc7bf1fa172125b43c4bf79f8de53b2e7d23f0e27d2b13f47c73f0000000000000000081af373b631d1bf0d610a689c34c8bf7c5ec091c194853f0000000000000000b8e8a40e1476a33f0e9da39c0a7ed93f000000000000000000000000000000003f9941e7abafc9bf22e746fb48b7b5bf8ab2e7b34d8abbbf0000000000000000e096805489f3bf3f5e7fd61349dbc83f7f4e729b8d529d3f29bf2f107f84ccbf2665ae1a904dcd3f00000000000000006c9ac6673456cb3f0000000000000000fb8a8910aa43eb3f3662707beaace0bf347aff03aac0f03f1e024b37f51dd0bf3c1b98eca5b5c03fc445b30d920ed43fd2737f470ee5c23f06fccce60958eebf926768cf7fafe03f0d919ba9e53fe13f5fd48fc5d9f4d4bf1bccd4364436d53f5181cb0a7d3fdbbf9e55dd6a389fee3fa07e9140e8296f3f04a657202463c13fcc4c47580732d3bfd81a47d05789c23f5faf2472e30fc03f98ad4bbdf75d943fb51426dc6f75d33feef56584ffb2d43fc01cb9c09676cf3f32347f99300ad13faf7016e095f9efbf', '\x5343f94874d9854063f5283af3e51640fc771fe9ca4f2040ef3c310851492340472ab3b0238e3f40c8420542fefedc3f979ca05d03bbe03fd9960144fb3fe03f8e279a212b1bdf3f12b8293c2718df3f52810b1dafca0940724b2da87456f33f26f0567117a60940b266366f392a27407ac5fdb6725fec3f36858ebfebbf2140bfb78c1fe57a8d3f280b0e19f1bbb43f727c9249dcfe8d3f0000000000000000b6edcc937e5fa93f0000000000000000285119a6084de13f91cce7bedf73b13fd9960144fb3fe03f1ac0faf2d919e63f2fe2557d9170b33fc8420542fefedc3fdb965cff3e8f0940c7a56d0d5997c73f9aa5e360da4ddd3f023eee6c3dcbf33f9b321695789ab93f00000000000000004531a17613dfcf3f1067339521c5b63f680746b1f2f6e83f0316e40c427cf43f2f619c5ff7d1823f1673c4ff2939753f2652748d6b14883f57f1f9928001913f314676592616b93feacf7a4e0045b53fc61b7235393fcb3feb05f76d1d1ed33ff9e39c0531f8ac3f34475b62c141263fd10bba326d8f143f97a1f1e8a937323f19c1192c60a3183f196b63c54679233fce8764758860293f2ea3947d99d9053f3c25e2b5a65e183f0ea946571287c33f20706e24ba2d3d3f101d8a8236802f3f0e9051d9487a4d3f1a533f53a4ab433f7add45e308d4363f8ccda931c4641b3f4c1870171fd12b3fadfb9a224abc383f3afda8cb453e2740e51114c671ca3140b08c0799a8d2ff3ffaf4c4d35e71e03f07c8f4f4563b02401b4ab359b0c52640733f7847ace3cf3f361d154c9ca82040363af7a360b505407ae6b466b17c1240ac2248e554ccf13f55f128ebc8cbcf3f68cb6f5043f5d03fba02a39762e6e43f32691b47bb61f73f264a16818a0b264008ec4c79ec67f23f42212dadc577db3f36f5c805f5162140733f7847ace3cf3f733f7847ace3cf3f49ab5249dd1b1d406d1241e543f51340f80f2706f2f70040109ecc5c1012be3f84126f92cfe8bf3f93f1d597dee9d83f768f760aca65cf3f647d24576dd8c93f533140d48c85f63fb83d6d873f01ec3f6cc12bafac9e1e4004bd70f032b427400000000000000000e3bc5945cd5c104021c3dff83767c83fe317dc7d01faae3fa957dcbc542e933f2ba2f86a838ac03f8938a88838d4c63f733f7847ace3cf3f691e7f2bf45db53f0000000000000000726bd9335627da3fd85a01ce43d7883f3e1a4df7fa2cdd3f00000000000000008d9b6daa4a8fdb3f875351f7096cb43f000000000000000000000000000000003599d98dc86daf3f214ae730b457ad3f670b04aa55c1813f0000000000000000e573efeb004e04402865c0cac23eb33fa6d1b24851b0b53f06b0ce791241a73f573772bb1a9cca3f0000000000000000a2f54b8ca05bcf3f00000000000000008da38dd143a44840d4dd98ad5fee1140a78e478db3570e40773e0fb6fb5fbb3f4e561adc49e4e73f26f96e502398cd3f9b203a7e988dfb3f927844615395f93f680bf97dd444f83f298944225716c13f5a875585a425ef3f8f2a70bf5d94e63f44f07021a0cc1c406a1499a7a56efb3fff582b30c94de93f52283ab35ae0c43f88bb7b60de0de83f1bea695363dada3f0054e6129b12bf3f3afe592a461ac53fd60bca70039ea03fdc3f95848d1ed53fccf59c8cc960a93f202a73d57b92de3ff0af47dfd7b4eb3f', '[{"id":"gone","ap":"ap1","links":[{"id":0,"channel":{"band":"2.4","primary":1,"width_mhz":20,"center":1},"rssi_dbm":null,"conflicts":null},{"id":1,"channel":{"band":"5","primary":36,"width_mhz":80,"center":42},"rssi_dbm":null,"conflicts":null},{"id":2,"channel":{"band":"6","primary":37,"width_mhz":160,"center":47},"rssi_dbm":null,"conflicts":null}],"max_links":3,"steerable":true,"position":null,"allowed":null}]');
INSERT INTO events VALUES (1, 1, 1800000000, 0, 'settings-changed', NULL, 'The operator set strategy = bai-mcts, epsilon = 1e-06, delta = 1e-09.');
INSERT INTO events VALUES (1, 2, 1800000000, 0, 'ap-added', 'ap1', 'It posted its first topology.');
INSERT INTO events VALUES (1, 3, 1800000000, 0, 'station-joined', 'a', 'It joined ap1.');
INSERT INTO events VALUES (1, 4, 1800000000, 0, 'station-joined', 'b', 'It joined ap1.');
INSERT INTO events VALUES (1, 5, 1800000000, 0, 'station-joined', 'gone', 'It joined ap1.');
INSERT INTO events VALUES (1, 6, 1800000000, 1, 'ap-added', 'ap2', 'It posted its first topology.');
INSERT INTO events VALUES (1, 7, 1800000000, 1, 'station-joined', 'c', 'It joined ap2.');
INSERT INTO events VALUES (1, 8, 1800000000, 1, 'station-joined', 'pinned', 'It joined ap2.');
INSERT INTO events VALUES (1, 9, 1800000000, 2, 'rule-set', 'pinned', 'The operator pinned it to 5 GHz.');
INSERT INTO events VALUES (1, 10, 1800000000, 7, 'station-left', 'gone', 'It left ap1.');
INSERT INTO events VALUES (1, 11, 1800000000, 8, 'seeded', NULL, 'The operator seeded 1 stations, of which 0 are held.');
INSERT INTO events VALUES (1, 12, 1800000000, 19, 'token-issued', 'ap2', 'The operator gave it a new token.');
INSERT INTO events VALUES (2, 1, 1800000000, 0, 'settings-changed', NULL, 'The operator set epsilon = 1e-06, delta = 1e-09.');
INSERT INTO events VALUES (2, 2, 1800000000, 0, 'ap-added', 'ap1', 'It posted its first topology.');
INSERT INTO events VALUES (2, 3, 1800000000, 0, 'station-joined', 'a', 'It joined ap1.');
INSERT INTO events VALUES (2, 4, 1800000000, 0, 'station-joined', 'b', 'It joined ap1.');
INSERT INTO events VALUES (2, 5, 1800000000, 0, 'station-joined', 'gone', 'It joined ap1.');
INSERT INTO events VALUES (2, 6, 1800000000, 1, 'ap-added', 'ap2', 'It posted its first topology.');
INSERT INTO events VALUES (2, 7, 1800000000, 1, 'station-joined', 'c', 'It joined ap2.');
INSERT INTO events VALUES (2, 8, 1800000000, 1, 'station-joined', 'pinned', 'It joined ap2.');
INSERT INTO events VALUES (2, 9, 1800000000, 2, 'rule-set', 'pinned', 'The operator pinned it to 5 GHz.');
INSERT INTO events VALUES (2, 10, 1800000000, 7, 'station-left', 'gone', 'It left ap1.');
INSERT INTO events VALUES (2, 11, 1800000000, 8, 'seeded', NULL, 'The operator seeded 1 stations, of which 0 are held.');
INSERT INTO events VALUES (2, 12, 1800000000, 19, 'token-issued', 'ap2', 'The operator gave it a new token.');
INSERT INTO mlo_coordinator_version VALUES ('0001');
INSERT INTO networks VALUES (2, 'guided-bai-mcts', '{"strategy":"guided-bai-mcts","objective":"throughput","epsilon":1e-6,"delta":1e-9,"seed":0,"round_budget":100000,"round_timeout_s":120.0,"observe_only":false,"max_changes_per_round":10000}', 19, 1800000000, 'searching', '[{"id":"a","ap":"ap1","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"b","ap":"ap1","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"c","ap":"ap2","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"pinned","ap":"ap2","restricted":true,"link_ids":[1],"links":[{"link_id":1,"band":"5","channel":36}]}]', '5f4d13ff54d35d2988b8b552e8c20978', 1800000120, 'trial', '[]', 'null', '{"pinned":{"excluded":false,"pinned_link_ids":[1],"pinned_bands":["5"],"forbidden_band_pairs":[]}}', '{"missed_rounds":{},"attendance":{},"refusals":{},"incomplete_since":null,"idle_rounds":0,"standing_down":false,"traffic_is_back":false}', 12);
INSERT INTO networks VALUES (1, 'bai-mcts', '{"strategy":"bai-mcts","objective":"throughput","epsilon":1e-6,"delta":1e-9,"seed":0,"round_budget":100000,"round_timeout_s":120.0,"observe_only":false,"max_changes_per_round":10000}', 19, 1800000000, 'searching', '[{"id":"a","ap":"ap1","restricted":true,"link_ids":[1,2],"links":[{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"b","ap":"ap1","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"c","ap":"ap2","restricted":false,"link_ids":[0,1,2],"links":[{"link_id":0,"band":"2.4","channel":1},{"link_id":1,"band":"5","channel":36},{"link_id":2,"band":"6","channel":37}]},{"id":"pinned","ap":"ap2","restricted":true,"link_ids":[1],"links":[{"link_id":1,"band":"5","channel":36}]}]', '24316e0eab60cb838ead60eea06ec09a', 1800000120, 'trial', '[]', 'null', '{"pinned":{"excluded":false,"pinned_link_ids":[1],"pinned_bands":["5"],"forbidden_band_pairs":[]}}', '{"missed_rounds":{},"attendance":{},"refusals":{},"incomplete_since":null,"idle_rounds":0,"standing_down":false,"traffic_is_back":false}', 12);
INSERT INTO reports VALUES (1, 3, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":15.357142857142858,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.214285714285715,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 3, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.98571428571429,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.41428571428571,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 4, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":14.742857142857144,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.72857142857143,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.285714285714285,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 4, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.25714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.17142857142858,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 5, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":14.714285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":81.81428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":64.71428571428571,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 5, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":22.457142857142856,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.37142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 6, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":42.91428571428571,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.55714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.05714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 6, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.2,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.28571428571429,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 9, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":41.357142857142854,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.54285714285714,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 9, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.44285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.01428571428572,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 10, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":14.214285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.08571428571429,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 10, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":36.15714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.82857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 11, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":14.3,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.0,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 11, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.5,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.34285714285714,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 12, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":69.95714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.31428571428572,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 12, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.3,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.25714285714285,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 13, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":14.928571428571429,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.17142857142858,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 13, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.44285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.37142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 14, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":11.228571428571428,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.32857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 14, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":36.31428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.15714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 15, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":42.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.47142857142858,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 15, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":36.285714285714285,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.35714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 16, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":83.71428571428571,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.95714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 16, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.9,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 17, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":15.028571428571428,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.98571428571428,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 17, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":36.05714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.7,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 18, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":54.27142857142857,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.0,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 18, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.55714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.22857142857143,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (1, 19, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":69.1,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.02857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 3, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":15.357142857142858,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.214285714285715,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 3, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.98571428571429,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.41428571428571,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 4, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":41.74285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":16.728571428571428,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":42.285714285714285,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 4, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":22.257142857142856,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.17142857142858,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 5, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":14.714285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.81428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":49.714285714285715,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 5, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":35.457142857142856,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.37142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 6, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":83.91428571428571,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.55714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"gone","throughput_mbps":87.05714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 6, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":68.2,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.28571428571429,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 9, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":41.357142857142854,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.54285714285714,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 9, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":60.44285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.01428571428572,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 10, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":14.214285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.08571428571429,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 10, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":36.15714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.82857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 11, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":83.3,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.0,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 11, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":60.5,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.34285714285714,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 12, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":53.957142857142856,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":81.31428571428572,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 12, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":68.3,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.25714285714285,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 13, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":83.92857142857143,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":16.17142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 13, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":96.44285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":93.37142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 14, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":43.22857142857143,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":71.32857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 14, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":69.31428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.15714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 15, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":83.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":60.47142857142857,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 15, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":61.285714285714285,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.35714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 16, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":41.714285714285715,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":81.95714285714286,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 16, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":22.34285714285714,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.9,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 17, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":84.02857142857142,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":28.985714285714288,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 17, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":23.057142857142857,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.7,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 18, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":15.271428571428572,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":60.0,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 18, 'ap2', 1800000000, NULL, '[{"id":"c","throughput_mbps":101.55714285714286,"applied":true,"backlogged":true,"link_mbps":null},{"id":"pinned","throughput_mbps":92.22857142857143,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO reports VALUES (2, 19, 'ap1', 1800000000, NULL, '[{"id":"a","throughput_mbps":14.1,"applied":true,"backlogged":true,"link_mbps":null},{"id":"b","throughput_mbps":93.02857142857142,"applied":true,"backlogged":true,"link_mbps":null}]');
INSERT INTO rounds VALUES (1, 1, 1800000000, 1800000000, 'superseded', '{"a":[0,1,2],"b":[0,1,2],"gone":[0,1,2]}', '{}', NULL);
INSERT INTO rounds VALUES (1, 2, 1800000000, 1800000000, 'superseded', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[0,1,2]}', '{}', NULL);
INSERT INTO rounds VALUES (1, 3, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}', '{"a":15.357142857142858,"b":93.34285714285714,"gone":49.214285714285715,"c":35.98571428571429,"pinned":92.41428571428571}', 286.3142857142857);
INSERT INTO rounds VALUES (1, 4, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}', '{"a":14.742857142857144,"b":93.72857142857143,"gone":49.285714285714285,"c":35.25714285714286,"pinned":93.17142857142858}', 286.1857142857143);
INSERT INTO rounds VALUES (1, 5, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0],"c":[2],"gone":[2],"pinned":[1]}', '{"a":14.714285714285714,"b":81.81428571428572,"gone":64.71428571428571,"c":22.457142857142856,"pinned":93.37142857142857}', 277.07142857142856);
INSERT INTO rounds VALUES (1, 6, 1800000000, 1800000000, 'measured', '{"a":[0,1],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}', '{"a":42.91428571428571,"b":93.55714285714286,"gone":49.05714285714286,"c":35.2,"pinned":93.28571428571429}', 314.01428571428573);
INSERT INTO rounds VALUES (1, 7, 1800000000, 1800000000, 'superseded', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}', '{}', NULL);
INSERT INTO rounds VALUES (1, 8, 1800000000, 1800000000, 'superseded', '{"a":[0,1],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{}', NULL);
INSERT INTO rounds VALUES (1, 9, 1800000000, 1800000000, 'measured', '{"a":[2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":41.357142857142854,"b":93.54285714285714,"c":35.44285714285714,"pinned":93.01428571428572}', 263.3571428571429);
INSERT INTO rounds VALUES (1, 10, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":14.214285714285714,"b":93.08571428571429,"c":36.15714285714286,"pinned":92.82857142857142}', 236.28571428571428);
INSERT INTO rounds VALUES (1, 11, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":14.3,"b":93.0,"c":35.5,"pinned":92.34285714285714}', 235.14285714285717);
INSERT INTO rounds VALUES (1, 12, 1800000000, 1800000000, 'measured', '{"a":[1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":69.95714285714286,"b":93.31428571428572,"c":35.3,"pinned":92.25714285714285}', 290.8285714285714);
INSERT INTO rounds VALUES (1, 13, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":14.928571428571429,"b":93.17142857142858,"c":35.44285714285714,"pinned":93.37142857142857}', 236.9142857142857);
INSERT INTO rounds VALUES (1, 14, 1800000000, 1800000000, 'measured', '{"a":[1],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":11.228571428571428,"b":93.32857142857142,"c":36.31428571428572,"pinned":92.15714285714286}', 233.0285714285714);
INSERT INTO rounds VALUES (1, 15, 1800000000, 1800000000, 'measured', '{"a":[0,1],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":42.34285714285714,"b":93.47142857142858,"c":36.285714285714285,"pinned":92.35714285714286}', 264.45714285714286);
INSERT INTO rounds VALUES (1, 16, 1800000000, 1800000000, 'measured', '{"a":[0],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":83.71428571428571,"b":93.95714285714286,"c":35.34285714285714,"pinned":92.9}', 305.9142857142857);
INSERT INTO rounds VALUES (1, 17, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":15.028571428571428,"b":93.98571428571428,"c":36.05714285714286,"pinned":92.7}', 237.77142857142854);
INSERT INTO rounds VALUES (1, 18, 1800000000, 1800000000, 'measured', '{"a":[0,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":54.27142857142857,"b":93.0,"c":35.55714285714286,"pinned":92.22857142857143}', 275.0571428571428);
INSERT INTO rounds VALUES (2, 1, 1800000000, 1800000000, 'superseded', '{"a":[0,1,2],"b":[0,1,2],"gone":[0,1,2]}', '{}', NULL);
INSERT INTO rounds VALUES (2, 2, 1800000000, 1800000000, 'superseded', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[0,1,2]}', '{}', NULL);
INSERT INTO rounds VALUES (2, 3, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}', '{"a":15.357142857142858,"b":93.34285714285714,"gone":49.214285714285715,"c":35.98571428571429,"pinned":92.41428571428571}', 286.3142857142857);
INSERT INTO rounds VALUES (2, 4, 1800000000, 1800000000, 'measured', '{"a":[2],"b":[1],"c":[2],"gone":[0],"pinned":[1]}', '{"a":41.74285714285714,"b":16.728571428571428,"gone":42.285714285714285,"c":22.257142857142856,"pinned":93.17142857142858}', 216.18571428571428);
INSERT INTO rounds VALUES (2, 5, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}', '{"a":14.714285714285714,"b":93.81428571428572,"gone":49.714285714285715,"c":35.457142857142856,"pinned":93.37142857142857}', 287.07142857142856);
INSERT INTO rounds VALUES (2, 6, 1800000000, 1800000000, 'measured', '{"a":[0],"b":[0,1,2],"c":[0],"gone":[1],"pinned":[1]}', '{"a":83.91428571428571,"b":93.55714285714286,"gone":87.05714285714286,"c":68.2,"pinned":93.28571428571429}', 426.01428571428573);
INSERT INTO rounds VALUES (2, 7, 1800000000, 1800000000, 'superseded', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"gone":[0,1,2],"pinned":[1]}', '{}', NULL);
INSERT INTO rounds VALUES (2, 8, 1800000000, 1800000000, 'superseded', '{"a":[0],"b":[0,1,2],"c":[0,2],"pinned":[1]}', '{}', NULL);
INSERT INTO rounds VALUES (2, 9, 1800000000, 1800000000, 'measured', '{"a":[2],"b":[0,1,2],"c":[0,2],"pinned":[1]}', '{"a":41.357142857142854,"b":93.54285714285714,"c":60.44285714285714,"pinned":93.01428571428572}', 288.3571428571429);
INSERT INTO rounds VALUES (2, 10, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,1,2],"c":[0,1,2],"pinned":[1]}', '{"a":14.214285714285714,"b":93.08571428571429,"c":36.15714285714286,"pinned":92.82857142857142}', 236.28571428571428);
INSERT INTO rounds VALUES (2, 11, 1800000000, 1800000000, 'measured', '{"a":[0],"b":[0,1,2],"c":[0,2],"pinned":[1]}', '{"a":83.3,"b":93.0,"c":60.5,"pinned":92.34285714285714}', 329.14285714285717);
INSERT INTO rounds VALUES (2, 12, 1800000000, 1800000000, 'measured', '{"a":[0,2],"b":[0],"c":[0],"pinned":[1]}', '{"a":53.957142857142856,"b":81.31428571428572,"c":68.3,"pinned":92.25714285714285}', 295.8285714285714);
INSERT INTO rounds VALUES (2, 13, 1800000000, 1800000000, 'measured', '{"a":[0],"b":[1],"c":[1,2],"pinned":[1]}', '{"a":83.92857142857143,"b":16.17142857142857,"c":96.44285714285714,"pinned":93.37142857142857}', 289.9142857142857);
INSERT INTO rounds VALUES (2, 14, 1800000000, 1800000000, 'measured', '{"a":[0,1],"b":[2],"c":[0],"pinned":[1]}', '{"a":43.22857142857143,"b":71.32857142857142,"c":69.31428571428572,"pinned":92.15714285714286}', 276.0285714285714);
INSERT INTO rounds VALUES (2, 15, 1800000000, 1800000000, 'measured', '{"a":[0],"b":[0,2],"c":[0,2],"pinned":[1]}', '{"a":83.34285714285714,"b":60.47142857142857,"c":61.285714285714285,"pinned":92.35714285714286}', 297.45714285714286);
INSERT INTO rounds VALUES (2, 16, 1800000000, 1800000000, 'measured', '{"a":[2],"b":[0],"c":[2],"pinned":[1]}', '{"a":41.714285714285715,"b":81.95714285714286,"c":22.34285714285714,"pinned":92.9}', 238.91428571428574);
INSERT INTO rounds VALUES (2, 17, 1800000000, 1800000000, 'measured', '{"a":[0],"b":[1,2],"c":[2],"pinned":[1]}', '{"a":84.02857142857142,"b":28.985714285714288,"c":23.057142857142857,"pinned":92.7}', 228.77142857142854);
INSERT INTO rounds VALUES (2, 18, 1800000000, 1800000000, 'measured', '{"a":[0,1,2],"b":[0,2],"c":[1],"pinned":[1]}', '{"a":15.271428571428572,"b":60.0,"c":101.55714285714286,"pinned":92.22857142857143}', 269.0571428571428);
INSERT INTO searches VALUES (1, 14, '[[1,2],[0,1,2],[0,1,2],[1]]', '[5,6,6]', '[]', 'null', 4, 3.6809183673467505, '{"survivors":[],"duels":{},"favourite":null,"doubt":2.0,"agreed_layers":0,"leader_worth":0.0,"baseline_worth":0.0,"delivered":2578.757142857143}', 4, '[[2],[0,1,2],[0,1,2],[1]]', 'null', '[[0,1],[0,1,2],[0,1,2],[1]]', NULL, 0, 'null', '{"busy_share":[1.0,1.0,1.0,1.0],"busy_mbps":[40.36086110238518,93.33527180275746,35.61469266265631,92.56077491066286],"quiet_rounds":[0,0,0,0],"rounds":14,"bursty_until":0}');
INSERT INTO searches VALUES (2, 14, '[[0,1,2],[0,1,2],[0,1,2],[1]]', 'null', '[]', 'null', 1, 0.28663265306123187, '{"survivors":[[[0],[0,1,2],[0,2],[1]],[[0],[0,2],[0,2],[1]],[[0,2],[0],[0],[1]],[[0,1,2],[0,1,2],[0,1,2],[1]],[[0],[0,1,2],[0],[1]]],"duels":{},"favourite":[[0,2],[0,2],[1],[1]],"doubt":2.0,"agreed_layers":0,"leader_worth":325.6481847549781,"baseline_worth":239.2388056042275,"delivered":2749.757142857143}', 4, '[[2],[0,1,2],[0,2],[1]]', 'null', '[[0],[0,1,2],[0],[1]]', NULL, 0, 'null', '{"busy_share":[1.0,1.0,1.0,1.0],"busy_mbps":[50.97279759709324,60.40445352814027,59.98581333905459,92.56077491066286],"quiet_rounds":[0,0,0,0],"rounds":14,"bursty_until":0}');
INSERT INTO seeds VALUES (1, 'manual', 'nothing-held', 9, true, '[{"id":"a","link_ids":[2],"confidence":1.0,"held":false,"alias":null}]', NULL, NULL, NULL, NULL);
INSERT INTO seeds VALUES (2, 'manual', 'nothing-held', 9, true, '[{"id":"a","link_ids":[2],"confidence":1.0,"held":false,"alias":null}]', NULL, NULL, NULL, NULL);
INSERT INTO tree_leaves VALUES (2, 'a75aec2e1c700d15e27e7bbe', '[[2],[0],[2],[1]]', '{"count":1,"mean":238.91428571428574,"squared_deviations":0.0}', 12, '[41.714285714285715,81.95714285714286,22.34285714285714,92.9]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (1, '22af987b28c97fb0859f27bf', '[[2],[0,1,2],[0,1,2],[1]]', '{"count":1,"mean":263.3571428571429,"squared_deviations":0.0}', 5, '[41.357142857142854,93.54285714285714,35.44285714285714,93.01428571428572]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, '0fffc60b276b2b7cf856c940', '[[0],[1,2],[2],[1]]', '{"count":1,"mean":228.77142857142854,"squared_deviations":0.0}', 13, '[84.02857142857142,28.985714285714288,23.057142857142857,92.7]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (1, '9a63c5c33f5ae54a91c1d847', '[[1,2],[0,1,2],[0,1,2],[1]]', '{"count":1,"mean":290.8285714285714,"squared_deviations":0.0}', 8, '[69.95714285714286,93.31428571428572,35.3,92.25714285714285]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, '9d7a09a4f2c9133f5d08c881', '[[0,1,2],[0,2],[1],[1]]', '{"count":1,"mean":269.0571428571428,"squared_deviations":0.0}', 14, '[15.271428571428572,60.0,101.55714285714286,92.22857142857143]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (1, 'cb3979b5420e1c377d843e33', '[[1],[0,1,2],[0,1,2],[1]]', '{"count":1,"mean":233.0285714285714,"squared_deviations":0.0}', 10, '[11.228571428571428,93.32857142857142,36.31428571428572,92.15714285714286]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (1, '9300122c37d25a7d43e49aac', '[[0,1],[0,1,2],[0,1,2],[1]]', '{"count":1,"mean":264.45714285714286,"squared_deviations":0.0}', 11, '[42.34285714285714,93.47142857142858,36.285714285714285,92.35714285714286]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (1, 'abadc411df4eeb7ae766e856', '[[0],[0,1,2],[0,1,2],[1]]', '{"count":1,"mean":305.9142857142857,"squared_deviations":0.0}', 12, '[83.71428571428571,93.95714285714286,35.34285714285714,92.9]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (1, 'c724ebfb2876426db37c63db', '[[0,1,2],[0,1,2],[0,1,2],[1]]', '{"count":4,"mean":236.52857142857144,"squared_deviations":3.6726530612243082}', 13, '[14.617857142857144,93.31071428571428,35.78928571428572,92.81071428571428]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (1, '7a86598aabdac8f9bbc97981', '[[0,2],[0,1,2],[0,1,2],[1]]', '{"count":1,"mean":275.0571428571428,"squared_deviations":0.0}', 14, '[54.27142857142857,93.0,35.55714285714286,92.22857142857143]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, '8bfe2667cd9fcdc284f87a10', '[[0],[0,1,2],[0],[1],[1]]', '{"count":1,"mean":426.01428571428573,"squared_deviations":0.0}', 4, '[83.91428571428571,93.55714285714286,68.2,93.28571428571429,87.05714285714286]', '[null,null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, 'd5d45c11d8d11ec226f2c470', '[[0,1,2],[0,1,2],[0,1,2],[1],[0,1,2]]', '{"count":2,"mean":286.6928571428571,"squared_deviations":0.28663265306123187}', 3, '[15.035714285714285,93.57857142857142,35.721428571428575,92.89285714285714,49.464285714285715]', '[null,null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, 'ebd148bcc527d6c04be8e9e8', '[[2],[1],[2],[1],[0]]', '{"count":1,"mean":216.18571428571428,"squared_deviations":0.0}', 2, '[41.74285714285714,16.728571428571428,22.257142857142856,93.17142857142858,42.285714285714285]', '[null,null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, '884ad2cf267546754ee38664', '[[2],[0,1,2],[0,2],[1]]', '{"count":1,"mean":288.3571428571429,"squared_deviations":0.0}', 5, '[41.357142857142854,93.54285714285714,60.44285714285714,93.01428571428572]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, 'c724ebfb2876426db37c63db', '[[0,1,2],[0,1,2],[0,1,2],[1]]', '{"count":1,"mean":236.28571428571428,"squared_deviations":0.0}', 6, '[14.214285714285714,93.08571428571429,36.15714285714286,92.82857142857142]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, 'ce5dc36a6007ea395c895213', '[[0],[0,1,2],[0,2],[1]]', '{"count":1,"mean":329.14285714285717,"squared_deviations":0.0}', 7, '[83.3,93.0,60.5,92.34285714285714]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, '9eb3b2895cb5f2ad5cec49d8', '[[0,2],[0],[0],[1]]', '{"count":1,"mean":295.8285714285714,"squared_deviations":0.0}', 8, '[53.957142857142856,81.31428571428572,68.3,92.25714285714285]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, '3f53ee59cc2e259348ca954d', '[[0],[1],[1,2],[1]]', '{"count":1,"mean":289.9142857142857,"squared_deviations":0.0}', 9, '[83.92857142857143,16.17142857142857,96.44285714285714,93.37142857142857]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, 'b7408b426d4308c9b484d1a8', '[[0,1],[2],[0],[1]]', '{"count":1,"mean":276.0285714285714,"squared_deviations":0.0}', 10, '[43.22857142857143,71.32857142857142,69.31428571428572,92.15714285714286]', '[null,null,null,null]', true);
INSERT INTO tree_leaves VALUES (2, '4473a8d887f556992994a433', '[[0],[0,2],[0,2],[1]]', '{"count":1,"mean":297.45714285714286,"squared_deviations":0.0}', 11, '[83.34285714285714,60.47142857142857,61.285714285714285,92.35714285714286]', '[null,null,null,null]', true);
INSERT INTO tree_nodes VALUES (1, '02', '[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]', '[2,6,6]', '{}');
INSERT INTO tree_nodes VALUES (1, '05', '[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]', '[5,6,6]', '{}');
INSERT INTO tree_nodes VALUES (1, '01', '[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]', '[1,6,6]', '{}');
INSERT INTO tree_nodes VALUES (1, '03', '[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]', '[3,6,6]', '{}');
INSERT INTO tree_nodes VALUES (1, '00', '[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]', '[0,6,6]', '{}');
INSERT INTO tree_nodes VALUES (1, '06', '[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]', '[6,6,6]', '{}');
INSERT INTO tree_nodes VALUES (1, '', '[{"count":1,"mean":305.9142857142857,"squared_deviations":0.0},{"count":1,"mean":233.0285714285714,"squared_deviations":0.0},{"count":1,"mean":263.3571428571429,"squared_deviations":0.0},{"count":1,"mean":264.45714285714286,"squared_deviations":0.0},{"count":1,"mean":275.0571428571428,"squared_deviations":0.0},{"count":1,"mean":290.8285714285714,"squared_deviations":0.0},{"count":1,"mean":237.77142857142854,"squared_deviations":0.0}]', '[2,6,6]', '{"0>5":{"meetings":1,"leader_share":0.5,"challenger_turns":1}}');
INSERT INTO tree_nodes VALUES (1, '04', '[{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0},{"count":0,"mean":0.0,"squared_deviations":0.0}]', '[4,6,6]', '{}');
SELECT pg_catalog.setval('networks_id_seq', 2, true);
ALTER TABLE ONLY mlo_coordinator_version
    ADD CONSTRAINT mlo_coordinator_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY access_points
    ADD CONSTRAINT pk_access_points PRIMARY KEY (network_id, name);
ALTER TABLE ONLY ap_tokens
    ADD CONSTRAINT pk_ap_tokens PRIMARY KEY (network_id, ap);
ALTER TABLE ONLY beliefs
    ADD CONSTRAINT pk_beliefs PRIMARY KEY (network_id, key);
ALTER TABLE ONLY events
    ADD CONSTRAINT pk_events PRIMARY KEY (network_id, id);
ALTER TABLE ONLY networks
    ADD CONSTRAINT pk_networks PRIMARY KEY (id);
ALTER TABLE ONLY reports
    ADD CONSTRAINT pk_reports PRIMARY KEY (network_id, round, ap);
ALTER TABLE ONLY rounds
    ADD CONSTRAINT pk_rounds PRIMARY KEY (network_id, round);
ALTER TABLE ONLY searches
    ADD CONSTRAINT pk_searches PRIMARY KEY (network_id);
ALTER TABLE ONLY seeds
    ADD CONSTRAINT pk_seeds PRIMARY KEY (network_id);
ALTER TABLE ONLY tree_leaves
    ADD CONSTRAINT pk_tree_leaves PRIMARY KEY (network_id, key);
ALTER TABLE ONLY tree_nodes
    ADD CONSTRAINT pk_tree_nodes PRIMARY KEY (network_id, key);
ALTER TABLE ONLY ap_tokens
    ADD CONSTRAINT uq_ap_tokens_digest UNIQUE (digest);
ALTER TABLE ONLY networks
    ADD CONSTRAINT uq_networks_name UNIQUE (name);
ALTER TABLE ONLY access_points
    ADD CONSTRAINT fk_access_points_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY ap_tokens
    ADD CONSTRAINT fk_ap_tokens_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY beliefs
    ADD CONSTRAINT fk_beliefs_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY events
    ADD CONSTRAINT fk_events_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY reports
    ADD CONSTRAINT fk_reports_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY rounds
    ADD CONSTRAINT fk_rounds_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY searches
    ADD CONSTRAINT fk_searches_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY seeds
    ADD CONSTRAINT fk_seeds_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY tree_leaves
    ADD CONSTRAINT fk_tree_leaves_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
ALTER TABLE ONLY tree_nodes
    ADD CONSTRAINT fk_tree_nodes_network_id FOREIGN KEY (network_id) REFERENCES networks(id) ON DELETE CASCADE;
