namespace Behalf.TestApps.Notepad;

// begin-snippet: setup-model
public sealed class User
{
    public int Id { get; set; }
    public string Subject { get; set; } = ""; // The id in the user's sign-in cookie or token.
    public bool IsEditor { get; set; }
}

public sealed class Note
{
    public int Id { get; set; }
    public int AuthorId { get; set; }
    public string Text { get; set; } = "";
}

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<User> Users => Set<User>();
    public DbSet<Note> Notes => Set<Note>();
}
// end-snippet

// begin-snippet: setup-policies
public sealed class UserPolicy : Policy<Member, User>
{
    public UserPolicy() => Allow(Access.Read, (me, user) => user.Id == me.Id);
}

public sealed class NotePolicy : Policy<Member, Note>
{
    public NotePolicy()
    {
        Allow(Access.All, (me, note) => note.AuthorId == me.Id);
        Allow(Access.Read, (me, note) => me.IsEditor);
    }
}
// end-snippet
