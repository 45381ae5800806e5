using System.Reflection;
using Microsoft.Extensions.Logging;

namespace Behalf.Architecture.Tests;

/// <summary>Every package logs in the category Behalf, so the events of all are numbered together.</summary>
public sealed class LogEventTests
{
    private const BindingFlags Declared = BindingFlags.DeclaredOnly
        | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance;

    private static readonly LoggerMessageAttribute[] Events =
    [
        .. from package in Layers.ByPackage.Keys
           from type in Assembly.Load(package).GetTypes()
           from method in type.GetMethods(Declared)
           from message in method.GetCustomAttributes<LoggerMessageAttribute>()
           select message,
    ];

    [Fact]
    public void No_two_log_messages_share_an_id() => Assert.Empty(
        from message in Events
        group message.EventName by message.EventId into names
        where names.Count() > 1
        select $"{names.Key} is {string.Join(" and ", names)}");

    [Fact]
    public void The_manual_lists_each_log_message_with_its_id()
    {
        // A message with no id gets a hash of its name, which the manual leaves out.
        static string CellOf(LoggerMessageAttribute message) =>
            message.EventId < 0 ? $"`{message.EventName}`" : $"`{message.EventName}` ({message.EventId})";

        IEnumerable<string> listed =
            from line in File.ReadLines(Path.Combine(LayerRules.Repository, "docs", "observability.md"))
            let cells = line.Split('|', StringSplitOptions.TrimEntries)
            where cells.Length > 2 && Enum.GetNames<LogLevel>().Contains(cells[2])
            select cells[1];

        Assert.Equal(listed.Order(), Events.Select(CellOf).Order());
    }
}
