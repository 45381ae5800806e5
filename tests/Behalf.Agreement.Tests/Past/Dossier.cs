using System.Net;
using System.Net.NetworkInformation;
using System.Text.Json;

namespace Behalf.Agreement.Tests.Past;

public enum Mood
{
    Calm,
    Busy,
}

[Flags]
public enum Marks
{
    None = 0,
    Red = 1,
    Blue = 2,
}

public readonly record struct Serial(int Number);

public readonly record struct Size(int Width, string? Unit);

/// <summary>A row with every type of column and member that history supports.</summary>
public sealed class Dossier
{
    public int Id { get; set; }
    public bool Flag { get; set; }
    public byte Tiny { get; set; }
    public short? Small { get; set; }
    public long Large { get; set; }
    public uint Positive { get; set; }
    public float Rough { get; set; }
    public double? Fine { get; set; }
    public decimal Price { get; set; }
    public char Letter { get; set; } = 'a';
    public string Title { get; set; } = "a default that must not show";
    public string? Note { get; set; }
    public Guid? Token { get; set; }
    public DateTime At { get; set; }
    public DateTimeOffset? Moment { get; set; }
    public DateOnly Day { get; set; }
    public TimeOnly? Time { get; set; }
    public TimeSpan Span { get; set; }
    public byte[]? Bytes { get; set; }
    public Mood Mood { get; set; }
    public Mood? MoodAsText { get; set; }
    public Marks Marks { get; set; }
    public Serial Serial { get; set; }
    public Uri? Link { get; set; }
    public IPAddress? Host { get; set; }
    public PhysicalAddress? Mac { get; set; }
    public JsonDocument? Document { get; set; }
    public int[]? Numbers { get; set; }
    public List<string> Tags { get; set; } = [];
    public Size Size { get; set; }
    public Place Home { get; set; } = new();
    public Place? Work { get; set; }
    public Remark? Remark { get; set; }
    public List<Item> Items { get; set; } = [];
}

public sealed class Place
{
    public string City { get; set; } = "";
    public DateTime? Since { get; set; }
    public decimal Rent { get; set; }
    public Point Point { get; set; } = new();
}

public sealed class Point
{
    public double Latitude { get; set; }
    public Mood? Mood { get; set; }
}

/// <summary>A member that can be there with nothing but nulls in it.</summary>
public sealed class Remark
{
    public string? Text { get; set; }
}

public sealed class Item
{
    public int No { get; set; }
    public string? Name { get; set; }
    public Serial Serial { get; set; }
    public Point Point { get; set; } = new();
}
