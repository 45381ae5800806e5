namespace Behalf.Benchmarks;

/// <summary>The command line: which lines to run, and how.</summary>
internal sealed class Options
{
    public const string Usage = """
        Usage: Behalf.Benchmarks [options] [part of a name]...
          --everyday         only the everyday work
          --on DATABASE      only on SQLite, PostgreSQL, MariaDB, PostgreSQL+1ms or MariaDB+1ms; may be repeated
          --quick            fewer rows and short runs, to see that it works
          --loop SIDE        run the first chosen line for 20 seconds, for a profiler; SIDE is behalf or baseline
        """;

    private readonly List<string> _names = [];
    private readonly List<string> _databases = [];

    public bool Quick { get; private set; }

    public bool OnlyEveryday { get; private set; }

    public string? LoopedSide { get; private set; }

    /// <summary>Null if the arguments make no sense.</summary>
    public static Options? Parse(string[] arguments)
    {
        var options = new Options();
        for (var rest = new Queue<string>(arguments); rest.TryDequeue(out string? argument);)
        {
            switch (argument)
            {
                case "--quick":
                    options.Quick = true;
                    break;
                case "--everyday":
                    options.OnlyEveryday = true;
                    break;
                case "--on" when rest.TryDequeue(out string? database):
                    options._databases.Add(database);
                    break;
                case "--loop" when rest.TryDequeue(out string? side) && side is "behalf" or "baseline":
                    options.LoopedSide = side;
                    break;
                case ['-', ..]:
                    return null;
                default:
                    options._names.Add(argument);
                    break;
            }
        }

        return options;
    }

    public bool Chooses(string name, string? database) =>
        (_names.Count == 0 || _names.Any(part => name.Contains(part, StringComparison.OrdinalIgnoreCase)))
        && (_databases.Count == 0 || _databases.Contains(database, StringComparer.OrdinalIgnoreCase));
}
