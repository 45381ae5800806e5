using Behalf.TestApps.Notepad;
using Microsoft.Data.Sqlite;

// Outside the namespace of the other recipes, whose Member would hide the app's.
namespace Behalf.Manual.Tests.Testing;

// begin-snippet: sqlite-tests
public sealed class NoteRuleTests : IDisposable
{
    private static readonly Member Author = new(new ActorKey("author"), Id: 1, IsEditor: false);
    private static readonly Member Stranger = new(new ActorKey("stranger"), Id: 2, IsEditor: false);
    private static readonly Member Editor = new(new ActorKey("editor"), Id: 3, IsEditor: true);

    // The database lasts as long as this connection is open.
    private readonly SqliteConnection _connection = new("Data Source=:memory:");
    private readonly ServiceProvider _services;

    public NoteRuleTests()
    {
        _connection.Open();
        var services = new ServiceCollection();
        services.AddBehalf<Member>().Strict().AddPoliciesFrom(typeof(NotePolicy).Assembly);
        services.AddDbContextFactory<AppDb>((sp, options) => options.UseSqlite(_connection).UseBehalf(sp));
        _services = services.BuildServiceProvider();

        using IDisposable system = Current.AsSystem("test data");
        using AppDb db = NewContext();
        db.Database.EnsureCreated();
        db.Notes.Add(new Note { AuthorId = Author.Id, Text = "Mine" });
        db.SaveChanges();
    }

    [Fact]
    public async Task A_stranger_sees_no_notes()
    {
        using IDisposable acting = Current.As(Stranger);
        using AppDb db = NewContext();

        Assert.Empty(await db.Notes.ToListAsync());
    }

    [Fact]
    public async Task An_editor_reads_a_note_but_cannot_change_it()
    {
        using IDisposable acting = Current.As(Editor);
        using AppDb db = NewContext();
        Note note = await db.Notes.SingleAsync();

        note.Text = "Edited";

        await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync());
    }

    [Fact]
    public async Task Only_the_author_deletes_a_note()
    {
        using AppDb db = NewContext();
        var check = new PolicyAssert(_services, db);
        var note = new Note { Id = 1, AuthorId = Author.Id };

        await check.CanAsync(Author, Access.Delete, note);
        await check.CannotAsync(Editor, Access.Delete, note);
    }

    public void Dispose()
    {
        _services.Dispose();
        _connection.Dispose();
    }

    private AppDb NewContext() => _services.GetRequiredService<IDbContextFactory<AppDb>>().CreateDbContext();
}
// end-snippet
