import pytest

from mlo_coordinator.wifi.channels import Band, Channel, ChannelError

B2, B5, B6 = Band.GHZ_2_4, Band.GHZ_5, Band.GHZ_6


def exists(band, primary, width_mhz):
    try:
        Channel(band, primary, width_mhz)
    except ChannelError:
        return False
    return True


@pytest.mark.parametrize(
    ("channel", "range_mhz"),
    [
        (Channel(B2, 1), (2402, 2422)),  # 2407 + 5 × 1 = 2412
        (Channel(B2, 14), (2474, 2494)),  # off the raster, at 2484
        (Channel(B2, 1, 40), (2402, 2442)),  # centre 3: 2422
        (Channel(B2, 13, 40), (2442, 2482)),  # centre 11: 2462
        (Channel(B5, 36), (5170, 5190)),  # 5000 + 5 × 36 = 5180
        (Channel(B5, 48, 80), (5170, 5250)),  # centre 42: 5210
        (Channel(B5, 149, 40), (5735, 5775)),  # centre 151: 5755
        (Channel(B5, 177, 160), (5735, 5895)),  # centre 163: 5815
        (Channel(B6, 1), (5945, 5965)),  # 5950 + 5 × 1 = 5955
        (Channel(B6, 2), (5925, 5945)),  # off the raster, at 5935
        (Channel(B6, 37, 320, 31), (5945, 6265)),  # 6105
        (Channel(B6, 37, 320, 63), (6105, 6425)),  # 6265
    ],
)
def test_a_channel_covers_its_width_around_its_centre(channel, range_mhz):
    assert channel.range_mhz == range_mhz


@pytest.mark.parametrize(
    ("band", "primaries_by_width"),
    [
        (B2, {20: 14, 40: 13, 80: 0}),
        # 14 channels of 40 MHz, 7 of 80 and 3 of 160, with 2, 4 and 8 primaries each.
        (B5, {20: 28, 40: 28, 80: 28, 160: 24, 320: 0}),
        # 29 of 40 MHz, 14 of 80 and 7 of 160; the six of 320 span the same 56 primaries.
        (B6, {20: 60, 40: 58, 80: 56, 160: 56, 320: 56}),
    ],
)
def test_each_width_has_as_many_primaries_as_the_standard(band, primaries_by_width):
    for width_mhz, expected in primaries_by_width.items():
        assert sum(exists(band, primary, width_mhz) for primary in range(-5, 260)) == expected


@pytest.mark.parametrize(
    ("description", "culprit"),
    [
        ((B2, 15), "primary"),
        ((B5, 38), "primary"),
        ((B5, 68), "primary"),
        ((B6, 36), "primary"),
        ((B2, 6, 80), "width_mhz"),
        ((B5, 36, 30), "width_mhz"),
        ((B5, 132, 160), "width_mhz"),
        ((B2, 14, 40), "width_mhz"),
        ((B6, 2, 40), "width_mhz"),
        ((B6, 233, 40), "width_mhz"),
        ((B5, 36, 20, 40), "center"),
        ((B5, 36, 80, 58), "center"),
        ((B6, 1, 320, 63), "center"),
    ],
)
def test_an_impossible_channel_names_the_part_at_fault(description, culprit):
    with pytest.raises(ChannelError) as refusal:
        Channel(*description)
    assert refusal.value.culprit == culprit


def test_naming_the_only_centre_gives_the_same_channel():
    assert len({Channel(B5, 36, 80), Channel(B5, 36, 80, 42)}) == 1


def test_an_unknown_centre_covers_both_possibilities():
    assert Channel(B6, 37, 320).range_mhz == (5945, 6425)
    assert Channel(B2, 6, 40).range_mhz == (2407, 2467)  # centre 4 or 8


@pytest.mark.parametrize(
    ("one", "other", "shared_mhz"),
    [
        (Channel(B2, 1), Channel(B2, 1), 20),
        (Channel(B2, 1), Channel(B2, 3), 10),
        (Channel(B2, 1), Channel(B2, 6), 0),
        (Channel(B2, 1), Channel(B6, 1), 0),
        (Channel(B5, 36), Channel(B5, 40), 0),
        (Channel(B5, 36, 80), Channel(B5, 44, 40), 40),
        (Channel(B5, 36, 80), Channel(B5, 52, 80), 0),
        (Channel(B6, 37, 320, 31), Channel(B6, 37, 320, 63), 160),
        (Channel(B6, 37, 320, 31), Channel(B6, 69), 0),
        (Channel(B6, 37, 320), Channel(B6, 69), 20),
        (Channel(B6, 37, 320), Channel(B6, 37, 320), 320),
    ],
)
def test_overlap_goes_by_frequency(one, other, shared_mhz):
    assert one.shared_mhz(other) == other.shared_mhz(one) == shared_mhz
    assert one.overlaps(other) == (shared_mhz > 0)
