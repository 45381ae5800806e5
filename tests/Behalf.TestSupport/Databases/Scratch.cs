namespace Behalf.TestSupport;

/// <summary>Where the files of a throwaway database go.</summary>
internal static class Scratch
{
    private const string Memory = "/dev/shm";

    // A container's share of memory is often far too small for a server.
    private const long RoomNeeded = 4L << 30;

    /// <summary>A folder in memory where there is one with room, so that no commit waits for a disk.</summary>
    public static string Folder { get; } =
        Directory.Exists(Memory) && new DriveInfo(Memory).AvailableFreeSpace >= RoomNeeded
            ? Memory
            : Path.GetTempPath();
}
